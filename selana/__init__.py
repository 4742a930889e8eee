"""Analysis of molecular dynamics trajectories, with GROMACS's selections, flags and numbers.

The public interface is the names in `__all__`, the tools in `selana.tools`, the steps in `selana.steps`, and the
functions in `selana.toolbox`.
"""

from importlib import import_module
from typing import TYPE_CHECKING, Any

from selana.moved import forward_old_paths
from selana.resources import VERSION as __version__

forward_old_paths()

if TYPE_CHECKING:
    from selana.errors import SelanaError, SelanaWarning, counted, note, warn
    from selana.formats.edr import Energies, read_energies
    from selana.formats.xpm import Level
    from selana.framework.accumulators import Histogram, Maximum, Minimum, Moments, Sum
    from selana.framework.by_residue import ByResidue
    from selana.framework.collectors import Averages, Collector, Lifetimes, Lists, Samples, Series
    from selana.framework.correlation import Correlation, Correlations
    from selana.framework.covariance import Covariance
    from selana.framework.frame_output import Frames
    from selana.framework.including import Exhibit, Included, Verdict
    from selana.framework.job import Results
    from selana.framework.loading import example, load
    from selana.framework.options import option
    from selana.framework.outputs import Output
    from selana.framework.questions import Questions
    from selana.framework.reading import read_frames, read_groups, read_lines, read_matrices, read_tables
    from selana.framework.runner import PartialResults, run
    from selana.framework.system import System
    from selana.framework.tool import Findings, Measurements, Part, Tool, TrajectoryAnalysisModule
    from selana.framework.treatments.draft import Draft
    from selana.framework.treatments.step import Step
    from selana.model.frame import Block, Frame
    from selana.model.groups import Group
    from selana.model.selection import Selection
    from selana.model.topology import Topology
    from selana.numerics.arrays import Array
    from selana.results.base import Result, Style
    from selana.results.grid import Grid
    from selana.results.listings import IndexGroups, NumberLists, Occupancies, Records, Several, Text
    from selana.results.matrix import Matrix
    from selana.results.movie import Movie
    from selana.results.residue_axis import ResidueAxis
    from selana.results.residue_values import ResidueValues
    from selana.results.structure import Structure
    from selana.results.table import Table, Tables
    from selana.selection.keywords import Keyword

# Each name is imported when it is first used, so that `selana -h` need not wait for NumPy.
_HOMES = {
    "errors": "SelanaError SelanaWarning counted note warn",
    "formats.edr": "Energies read_energies",
    "formats.xpm": "Level",
    "framework.accumulators": "Histogram Maximum Minimum Moments Sum",
    "framework.by_residue": "ByResidue",
    "framework.collectors": "Averages Collector Lifetimes Lists Samples Series",
    "framework.correlation": "Correlation Correlations",
    "framework.covariance": "Covariance",
    "framework.frame_output": "Frames",
    "framework.including": "Exhibit Included Verdict",
    "framework.job": "Results",
    "framework.loading": "example load",
    "framework.options": "option",
    "framework.outputs": "Output",
    "framework.questions": "Questions",
    "framework.reading": "read_frames read_groups read_lines read_matrices read_tables",
    "framework.runner": "PartialResults run",
    "framework.system": "System",
    "framework.tool": "Findings Measurements Part Tool TrajectoryAnalysisModule",
    "framework.treatments.draft": "Draft",
    "framework.treatments.step": "Step",
    "model.frame": "Block Frame",
    "model.groups": "Group",
    "model.selection": "Selection",
    "model.topology": "Topology",
    "numerics.arrays": "Array",
    "results.base": "Result Style",
    "results.grid": "Grid",
    "results.listings": "IndexGroups NumberLists Occupancies Records Several Text",
    "results.matrix": "Matrix",
    "results.movie": "Movie",
    "results.residue_axis": "ResidueAxis",
    "results.residue_values": "ResidueValues",
    "results.structure": "Structure",
    "results.table": "Table Tables",
    "selection.keywords": "Keyword",
}

__all__ = [
    "Array",
    "Averages",
    "Block",
    "ByResidue",
    "Collector",
    "Correlation",
    "Correlations",
    "Covariance",
    "Draft",
    "Energies",
    "Exhibit",
    "Findings",
    "Frame",
    "Frames",
    "Grid",
    "Group",
    "Histogram",
    "Included",
    "IndexGroups",
    "Keyword",
    "Level",
    "Lifetimes",
    "Lists",
    "Matrix",
    "Maximum",
    "Measurements",
    "Minimum",
    "Moments",
    "Movie",
    "NumberLists",
    "Occupancies",
    "Output",
    "Part",
    "PartialResults",
    "Questions",
    "Records",
    "ResidueAxis",
    "ResidueValues",
    "Result",
    "Results",
    "Samples",
    "SelanaError",
    "SelanaWarning",
    "Selection",
    "Series",
    "Several",
    "Step",
    "Structure",
    "Style",
    "Sum",
    "System",
    "Table",
    "Tables",
    "Text",
    "Tool",
    "Topology",
    "TrajectoryAnalysisModule",
    "Verdict",
    "__version__",
    "counted",
    "example",
    "load",
    "note",
    "option",
    "read_energies",
    "read_frames", "read_groups", "read_lines", "read_matrices", "read_tables",
    "run",
    "warn",
]  # fmt: skip

if not TYPE_CHECKING:

    def __getattr__(name: str) -> Any:
        if name in ("tools", "steps", "toolbox", "numerics"):
            return import_module(f"selana.{name}")
        for module, names in _HOMES.items():
            if name in names.split():
                return getattr(import_module(f"selana.{module}"), name)
        raise AttributeError(f"module 'selana' has no attribute {name!r}")

    def __dir__() -> list[str]:
        return __all__
