"""Modules that have moved still import under their old paths."""

import importlib
import sys
from importlib.machinery import ModuleSpec
from types import ModuleType

_NUMERICS = {
    "geometry": "bodies centres deviations dihedrals dot_surface frame_pairs gyration moving sphere superposition "
    "tetrahedra turning vectors",
    "periodic": "boxes cell clusters images jumps molecules self_images slices unwrapping wrapping",
    "pairs": "approach distance_maps extremes grid neighbours orientation_pairs pair_counts pair_distances",
    "series": "block_error correlation curve_statistics diffusion fit_models fitting principal_components "
    "run_averages statistics timeline times",
    "physics": "currents entropy hydrogen_bonds interfaces kinetics multipoles recombination secondary thermodynamics",
}
MOVED = {
    **{
        f"selana.numerics.{name}": f"selana.numerics.{folder}.{name}"
        for folder, names in _NUMERICS.items()
        for name in names.split()
    },
    "selana.cli.toolbox": "selana.cli.finding",
    "selana.tools.index.picture": "selana.results.picture",
    "selana.tools.motion.tracks": "selana.framework.paths",
    "selana.tools.protein.amino_acids": "selana.model.amino_acids",
    "selana.tools.protein.backbone": "selana.model.backbone",
}


class _Forwarder:
    """Both finder and loader: it puts the module itself under the old path, so that nothing is imported twice."""

    def find_spec(self, name: str, path: object = None, target: object = None) -> ModuleSpec | None:
        return ModuleSpec(name, self) if name in MOVED else None  # type: ignore[arg-type]

    def create_module(self, spec: ModuleSpec) -> None:
        return None

    def exec_module(self, module: ModuleType) -> None:
        sys.modules[module.__name__] = importlib.import_module(MOVED[module.__name__])


def forward_old_paths() -> None:
    sys.meta_path.append(_Forwarder())
