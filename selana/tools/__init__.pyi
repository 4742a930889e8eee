# Written by `make docs`. Change the tools, not this file.
# fmt: off
# ruff: noqa
import os
from collections.abc import Sequence
from typing import Any, Literal, TypeAlias, TypedDict, Unpack

import selana as _
from selana.tools.modes.anaeig import Anaeig as _Anaeig
from selana.tools.series.analyze import Analyze as _Analyze
from selana.tools.protein.angle import Angle as _Angle
from selana.tools.files.check import Check as _Check
from selana.tools.ensembles.cluster import Cluster as _Cluster
from selana.tools.contacts.contacts import Contacts as _Contacts
from selana.tools.files.convert_tpr import ConvertTpr as _ConvertTpr
from selana.tools.files.convert_trj import ConvertTrj as _ConvertTrj
from selana.tools.modes.covar import Covar as _Covar
from selana.tools.interfaces.density import Density as _Density
from selana.tools.interfaces.densmap import Densmap as _Densmap
from selana.tools.interfaces.densorder import Densorder as _Densorder
from selana.tools.relaxation.dipoles import Dipoles as _Dipoles
from selana.tools.core.distance import Distance as _Distance
from selana.tools.protein.do_dssp import DoDssp as _DoDssp
from selana.tools.protein.dssp import Dssp as _Dssp
from selana.tools.files.editconf import Editconf as _Editconf
from selana.tools.files.eneconv import Eneconv as _Eneconv
from selana.tools.series.energy import Energy as _Energy
from selana.tools.ensembles.extract_cluster import ExtractCluster as _ExtractCluster
from selana.tools.core.gangle import Gangle as _Gangle
from selana.tools.shape.gyrate import Gyrate as _Gyrate
from selana.tools.shape.gyrate_legacy import GyrateLegacy as _GyrateLegacy
from selana.tools.hbonds.hbond import Hbond as _Hbond
from selana.tools.hbonds.hbond_2024 import Hbond2024 as _Hbond2024
from selana.tools.hbonds.hbond_legacy import HbondLegacy as _HbondLegacy
from selana.tools.index.make_ndx import MakeNdx as _MakeNdx
from selana.tools.contacts.mdmat import Mdmat as _Mdmat
from selana.tools.interfaces.membrane import Membrane as _Membrane
from selana.tools.contacts.mindist import Mindist as _Mindist
from selana.tools.index.mk_angndx import MkAngndx as _MkAngndx
from selana.tools.motion.msd import Msd as _Msd
from selana.tools.interfaces.order import Order as _Order
from selana.tools.core.pairdist import Pairdist as _Pairdist
from selana.tools.interfaces.potential import Potential as _Potential
from selana.tools.protein.rama import Rama as _Rama
from selana.tools.contacts.rdf import Rdf as _Rdf
from selana.tools.report.report import Report as _Report
from selana.tools.shape.rms import Rms as _Rms
from selana.tools.shape.rmsdist import Rmsdist as _Rmsdist
from selana.tools.shape.rmsf import Rmsf as _Rmsf
from selana.tools.relaxation.rotacf import Rotacf as _Rotacf
from selana.tools.contacts.sasa import Sasa as _Sasa
from selana.tools.core.select import Select as _Select
from selana.tools.ensembles.sham import Sham as _Sham
from selana.tools.interfaces.spatial import Spatial as _Spatial
from selana.tools.relaxation.tcaf import Tcaf as _Tcaf
from selana.tools.motion.traj import Traj as _Traj
from selana.tools.core.trajectory import Trajectory as _Trajectory
from selana.tools.files.trjcat import Trjcat as _Trjcat
from selana.tools.files.trjconv import Trjconv as _Trjconv
from selana.tools.motion.velacc import Velacc as _Velacc
from selana.tools.index.view import View as _View
from selana.tools.series.viscosity import Viscosity as _Viscosity
from selana.tools.protein.wheel import Wheel as _Wheel
from selana.tools.index.xpm2ps import Xpm2ps as _Xpm2ps

_Atoms: TypeAlias = str | _.Selection | Sequence[int] | _.Array
_In: TypeAlias = str | os.PathLike[str] | _.Result
_Out: TypeAlias = bool | str | os.PathLike[str] | Sequence[str | os.PathLike[str]]

class _Shared(TypedDict, total=False):
    treat: Any | None
    whole_molecules: bool
    rmpbc: bool
    pbc: bool
    reference_position_type: Literal['atom', 'res_com', 'res_cog', 'mol_com', 'mol_cog', 'whole_res_com', 'whole_res_cog', 'whole_mol_com', 'whole_mol_cog', 'part_res_com', 'part_res_cog', 'part_mol_com', 'part_mol_cog', 'dyn_res_com', 'dyn_res_cog', 'dyn_mol_com', 'dyn_mol_cog']
    selrpos: Literal['atom', 'res_com', 'res_cog', 'mol_com', 'mol_cog', 'whole_res_com', 'whole_res_cog', 'whole_mol_com', 'whole_mol_cog', 'part_res_com', 'part_res_cog', 'part_mol_com', 'part_mol_cog', 'dyn_res_com', 'dyn_res_cog', 'dyn_mol_com', 'dyn_mol_cog']
    output_position_type: Literal['atom', 'res_com', 'res_cog', 'mol_com', 'mol_cog', 'whole_res_com', 'whole_res_cog', 'whole_mol_com', 'whole_mol_cog', 'part_res_com', 'part_res_cog', 'part_mol_com', 'part_mol_cog', 'dyn_res_com', 'dyn_res_cog', 'dyn_mol_com', 'dyn_mol_cog']
    seltype: Literal['atom', 'res_com', 'res_cog', 'mol_com', 'mol_cog', 'whole_res_com', 'whole_res_cog', 'whole_mol_com', 'whole_mol_cog', 'part_res_com', 'part_res_cog', 'part_mol_com', 'part_mol_cog', 'dyn_res_com', 'dyn_res_cog', 'dyn_mol_com', 'dyn_mol_cog']
    cluster: _Atoms | None

class _AnaeigResults(_.Results):
    fluctuation: _.Tables; rmsf: _.Tables; projection: _.Tables; proj: _.Tables; plane: _.Table; space: _.Structure
    filtered_motion: _.Structure; filt: _.Structure; extremes: _.Structure; extr: _.Structure; components: _.Tables
    comp: _.Tables; overlap: _.Table; over: _.Table; inner_products: _.Matrix; inpr: _.Matrix
class Anaeig(_Anaeig):
    def __init__(
        self, *, fit_selection: _Atoms | None = ..., fitsel: _Atoms | None = ..., sel: _Atoms | None = ...,
        dihedrals: _Atoms | Sequence[_Atoms] = ..., skip: int = ..., amplitude: float = ..., max: float = ...,
        extreme_frames: int = ..., nframes: int = ..., split: bool = ..., eigenvectors: _In = ..., v: _In = ...,
        other_eigenvectors: _In | None = ..., v2: _In | None = ..., eigenvalues: _In | None = ...,
        eig: _In | None = ..., other_eigenvalues: _In | None = ..., eig2: _In | None = ..., first: int = ...,
        last: int = ..., vectors: int | Sequence[int] = ..., entropy: bool = ..., temperature: float = ...,
        temp: float = ..., skipped_modes: int = ..., nevskip: int = ..., fluctuation: _Out = ..., rmsf: _Out = ...,
        projection: _Out = ..., proj: _Out = ..., plane: _Out = ..., space: _Out = ..., filtered_motion: _Out = ...,
        filt: _Out = ..., extremes: _Out = ..., extr: _Out = ..., components: _Out = ..., comp: _Out = ...,
        overlap: _Out = ..., over: _Out = ..., inner_products: _Out = ..., inpr: _Out = ..., **shared: Unpack[_Shared]
    ) -> None: ...
    def _results(self) -> _AnaeigResults: ...

class _AnalyzeResults(_.Results):
    autocorrelation: _.Tables; ac: _.Tables; cross_correlation: _.Table; xc: _.Table; msd: _.Tables
    cosine_content: _.Table; cc: _.Table; histogram: _.Tables; dist: _.Tables; average: _.Table; av: _.Table
    error_estimate: _.Tables; ee: _.Tables; without_ballistic: _.Table; bal: _.Table; geminate: _.Table; gem: _.Table
    fitted: _.Table; log: _.Text; g: _.Text
class Analyze(_Analyze):
    def __init__(
        self, *, table_file: _In = ..., f: _In = ..., time_column: bool = ..., time: bool = ...,
        begin: float | None = ..., b: float | None = ..., end: float | None = ..., e: float | None = ...,
        time_unit: Literal['fs', 'ps', 'ns', 'us', 'ms', 's'] | None = ...,
        tu: Literal['fs', 'ps', 'ns', 'us', 'ms', 's'] | None = ..., set_count: int = ..., n: int = ...,
        derivative: bool = ..., d: bool = ..., derivative_steps: int = ..., dp: int = ..., bin_width: float = ...,
        bw: float = ..., error_bars: Literal['none', 'stddev', 'error', '90'] = ...,
        errbar: Literal['none', 'stddev', 'error', '90'] = ..., integrate: bool = ..., average_from: float = ...,
        aver_start: float = ..., with_errors: bool = ..., xydy: bool = ..., regression: bool = ...,
        power_law: bool = ..., power: bool = ..., filter_length: float = ..., filter: float = ...,
        subtract_average: bool = ..., subav: bool = ..., average_correlations: bool = ..., oneacf: bool = ...,
        reference_set: int = ..., xcset: int = ..., smooth: float = ..., fit_begin: float = ..., beginfit: float = ...,
        fit_end: float = ..., endfit: float = ..., fewest_blocks: int = ..., nbmin: int = ...,
        block_resolution: int = ..., resol: int = ..., single_exponential: bool = ..., eeexpfit: bool = ...,
        negative_slow_term: bool = ..., eenlc: bool = ..., error_from_correlation: bool = ..., eefitac: bool = ...,
        luzar: bool = ..., temperature: float = ..., temp: float = ..., rate_fit_begin: float = ...,
        fitstart: float = ..., rate_fit_end: float = ..., fitend: float = ..., ballistic_terms: int = ...,
        nbalexp: int = ..., ballistic_time: float = ..., baltime: float = ..., contact_distance: float = ...,
        rcut: float = ..., diffusion_constant: float = ..., D: float = ..., most_lags: int = ..., acflen: int = ...,
        normalize: bool = ..., legendre_order: Literal[0, 1, 2, 3] = ..., P: Literal[0, 1, 2, 3] = ...,
        origins: Literal['all', 'fixed', 'blocks'] = ..., lag_stride: int = ..., ncskip: int = ...,
        fit_function: Literal['none', 'exp', 'aexp', 'exp_exp', 'exp5', 'exp7', 'exp9', 'vac'] = ...,
        fitfn: Literal['none', 'exp', 'aexp', 'exp_exp', 'exp5', 'exp7', 'exp9', 'vac'] = ...,
        autocorrelation: _Out = ..., ac: _Out = ..., cross_correlation: _Out = ..., xc: _Out = ..., msd: _Out = ...,
        cosine_content: _Out = ..., cc: _Out = ..., histogram: _Out = ..., dist: _Out = ..., average: _Out = ...,
        av: _Out = ..., error_estimate: _Out = ..., ee: _Out = ..., without_ballistic: _Out = ..., bal: _Out = ...,
        geminate: _Out = ..., gem: _Out = ..., fitted: _Out = ..., log: _Out = ..., g: _Out = ...
    ) -> None: ...
    def _results(self) -> _AnalyzeResults: ...

class _AngleResults(_.Results):
    histogram: _.Table; od: _.Table; average: _.Table; ov: _.Table; trans_fraction: _.Table; of: _.Table
    transitions: _.Table; ot: _.Table; waiting_times: _.Table; oh: _.Table; autocorrelation: _.Tables; oc: _.Tables
    circles: _.Structure; or_: _.Structure
class Angle(_Angle):
    def __init__(
        self, *, sel: _Atoms = ..., type: Literal['angle', 'dihedral', 'improper', 'ryckaert-bellemans'] = ...,
        convention: Literal['biochemical', 'polymer'] = ..., each_angle: bool = ..., all: bool = ...,
        bin_width: float = ..., binwidth: float = ..., periodic: bool = ..., chandler: bool = ...,
        average_correlations: bool = ..., avercorr: bool = ..., most_lags: int = ..., acflen: int = ...,
        normalize: bool = ..., legendre_order: Literal[0, 1, 2, 3] = ..., P: Literal[0, 1, 2, 3] = ...,
        origins: Literal['all', 'fixed', 'blocks'] = ..., lag_stride: int = ..., ncskip: int = ...,
        fit_function: Literal['none', 'exp', 'aexp', 'exp_exp', 'exp5', 'exp7', 'exp9', 'vac'] = ...,
        fitfn: Literal['none', 'exp', 'aexp', 'exp_exp', 'exp5', 'exp7', 'exp9', 'vac'] = ..., fit_begin: float = ...,
        beginfit: float = ..., fit_end: float = ..., endfit: float = ..., histogram: _Out = ..., od: _Out = ...,
        average: _Out = ..., ov: _Out = ..., trans_fraction: _Out = ..., of: _Out = ..., transitions: _Out = ...,
        ot: _Out = ..., waiting_times: _Out = ..., oh: _Out = ..., autocorrelation: _Out = ..., oc: _Out = ...,
        circles: _Out = ..., or_: _Out = ..., **shared: Unpack[_Shared]
    ) -> None: ...
    def _results(self) -> _AngleResults: ...

class _CheckResults(_.Results):
    ...
class Check(_Check):
    def __init__(
        self, *, trajectory_file: _In | None = ..., f: _In | None = ..., second_trajectory_file: _In | None = ...,
        f2: _In | None = ..., run_input_file: _In | None = ..., s1: _In | None = ...,
        second_run_input_file: _In | None = ..., s2: _In | None = ..., structure_file: _In | None = ...,
        c: _In | None = ..., energy_file: _In | None = ..., e: _In | None = ..., second_energy_file: _In | None = ...,
        e2: _In | None = ..., index_file: _In | None = ..., n: _In | None = ..., contact_share: float = ...,
        vdwfac: float = ..., least_bond_share: float = ..., bonlo: float = ..., greatest_bond_share: float = ...,
        bonhi: float = ..., rmsd: bool = ..., relative_tolerance: float = ..., tol: float = ...,
        absolute_tolerance: float = ..., abstol: float = ..., last_term: str | None = ..., lastener: str | None = ...,
        most_lines: int = ..., maxlines: int = ...
    ) -> None: ...
    def _results(self) -> _CheckResults: ...

class _ClusterResults(_.Results):
    structures: _.Structure; cl: _.Structure; frame_groups: _.IndexGroups; clndx: _.IndexGroups; cluster_map: _.Matrix
    o: _.Matrix; log: _.Text; g: _.Text; histogram: _.Table; dist: _.Table; matrix: _.Matrix; om: _.Matrix
    sizes: _.Table; sz: _.Table; labels: _.Table; clid: _.Table; transitions: _.Matrix; tr: _.Matrix
    transition_counts: _.Table; ntr: _.Table
class Cluster(_Cluster):
    def __init__(
        self, *, sel: _Atoms = ..., written: _Atoms | None = ..., outsel: _Atoms | None = ...,
        by_distances: bool = ..., dista: bool = ..., fit: bool = ..., skip: int = ..., average: bool = ...,
        av: bool = ..., clusters_written: int = ..., wcl: int = ..., more_than: int = ..., nst: int = ...,
        least_distance: float = ..., rmsmin: float = ..., matrix_file: _In | None = ..., dm: _In | None = ...,
        method: Literal['linkage', 'jarvis-patrick', 'gromos', 'average'] = ..., cutoff: float = ...,
        nearest_count: int = ..., M: int = ..., shared_count: int = ..., P: int = ..., binary: bool = ...,
        levels: int = ..., nlevels: int = ..., matrix_max: float = ..., max: float = ..., least_coloured: int = ...,
        minstruct: int = ..., structures: _Out = ..., cl: _Out = ..., frame_groups: _Out = ..., clndx: _Out = ...,
        cluster_map: _Out = ..., o: _Out = ..., log: _Out = ..., g: _Out = ..., histogram: _Out = ...,
        dist: _Out = ..., matrix: _Out = ..., om: _Out = ..., sizes: _Out = ..., sz: _Out = ..., labels: _Out = ...,
        clid: _Out = ..., transitions: _Out = ..., tr: _Out = ..., transition_counts: _Out = ..., ntr: _Out = ...,
        **shared: Unpack[_Shared]
    ) -> None: ...
    def _results(self) -> _ClusterResults: ...

class _ContactsResults(_.Results):
    counts: _.Table; on: _.Table; by_residue: _.ResidueValues; or_: _.ResidueValues; pairs: _.Occupancies
    op: _.Occupancies; contact_map: _.Matrix; om: _.Matrix; timeline: _.Matrix; ot: _.Matrix
    salt_bridges: _.Occupancies; osb: _.Occupancies; native: _.Table; q: _.Table
class Contacts(_Contacts):
    def __init__(
        self, *, ref: _Atoms | None = ..., sel: _Atoms = ..., cutoff: float = ..., gap: int = ...,
        bridge_cutoff: float = ..., sbcutoff: float = ..., steepness: float = ..., beta: float = ...,
        tolerance: float = ..., lambda_: float = ..., counts: _Out = ..., on: _Out = ..., by_residue: _Out = ...,
        or_: _Out = ..., pairs: _Out = ..., op: _Out = ..., contact_map: _Out = ..., om: _Out = ...,
        timeline: _Out = ..., ot: _Out = ..., salt_bridges: _Out = ..., osb: _Out = ..., native: _Out = ...,
        q: _Out = ..., **shared: Unpack[_Shared]
    ) -> None: ...
    def _results(self) -> _ContactsResults: ...

class _ConvertTprResults(_.Results):
    run_input: _.Result; o: _.Result
class ConvertTpr(_ConvertTpr):
    def __init__(
        self, *, run_input_file: _In = ..., s: _In = ..., index_file: _In | None = ..., n: _In | None = ...,
        sel: _Atoms = ..., merge: bool = ..., step_count: int | None = ..., nsteps: int | None = ...,
        run_input: _Out = ..., o: _Out = ...
    ) -> None: ...
    def _results(self) -> _ConvertTprResults: ...

class _ConvertTrjResults(_.Results):
    trajectory: _.Structure; o: _.Structure
class ConvertTrj(_ConvertTrj):
    def __init__(
        self, *, select: _Atoms | None = ..., velocities: Literal['preserved-if-present', 'always', 'never'] = ...,
        vel: Literal['preserved-if-present', 'always', 'never'] = ...,
        forces: Literal['preserved-if-present', 'always', 'never'] = ...,
        force: Literal['preserved-if-present', 'always', 'never'] = ...,
        atoms: Literal['preserved-if-present', 'always-from-structure', 'never', 'always'] = ...,
        precision: int | None = ..., start_time: float | None = ..., starttime: float | None = ...,
        time_step: float | None = ..., timestep: float | None = ..., box: float | Sequence[float] = ...,
        trajectory: _Out = ..., o: _Out = ..., **shared: Unpack[_Shared]
    ) -> None: ...
    def _results(self) -> _ConvertTrjResults: ...

class _CovarResults(_.Results):
    eigenvalues: _.Table; o: _.Table; eigenvectors: _.Structure; v: _.Structure; average: _.Structure; av: _.Structure
    log: _.Text; matrix_text: _.Text; ascii: _.Text; matrix: _.Matrix; xpm: _.Matrix; atom_matrix: _.Matrix
    xpma: _.Matrix; projection: _.Tables; proj: _.Tables; plane: _.Table
class Covar(_Covar):
    def __init__(
        self, *, fit_selection: _Atoms | None = ..., fitsel: _Atoms | None = ..., sel: _Atoms | None = ...,
        dihedrals: _Atoms | Sequence[_Atoms] = ..., fit: bool = ..., from_reference: bool = ..., ref: bool = ...,
        mass_weighted: bool = ..., mwa: bool = ..., mode_count: int = ..., last: int = ...,
        projection_count: int = ..., nproj: int = ..., eigenvalues: _Out = ..., o: _Out = ...,
        eigenvectors: _Out = ..., v: _Out = ..., average: _Out = ..., av: _Out = ..., log: _Out = ...,
        matrix_text: _Out = ..., ascii: _Out = ..., matrix: _Out = ..., xpm: _Out = ..., atom_matrix: _Out = ...,
        xpma: _Out = ..., projection: _Out = ..., proj: _Out = ..., plane: _Out = ..., **shared: Unpack[_Shared]
    ) -> None: ...
    def _results(self) -> _CovarResults: ...

class _DensityResults(_.Results):
    profile: _.Table; o: _.Table
class Density(_Density):
    def __init__(
        self, *, quantity: Literal['mass', 'number', 'charge', 'electron'] = ...,
        dens: Literal['mass', 'number', 'charge', 'electron'] = ..., electrons: _In = ..., ei: _In = ...,
        sel: _Atoms | Sequence[_Atoms] = ..., center_selection: _Atoms | None = ..., centersel: _Atoms | None = ...,
        group_count: int = ..., ng: int = ..., axis: Literal['x', 'y', 'z'] = ..., d: Literal['x', 'y', 'z'] = ...,
        slices: int = ..., sl: int = ..., center: bool = ..., symmetrize: bool = ..., symm: bool = ...,
        profile: _Out = ..., o: _Out = ..., **shared: Unpack[_Shared]
    ) -> None: ...
    def _results(self) -> _DensityResults: ...

class _DensmapResults(_.Results):
    map: _.Matrix; o: _.Matrix; text: _.Text; od: _.Text
class Densmap(_Densmap):
    def __init__(
        self, *, sel: _Atoms = ..., bin_width: float = ..., bin: float = ...,
        unit: Literal['nm-3', 'nm-2', 'count'] = ..., sums: bool = ..., low: float = ..., dmin: float = ...,
        high: float = ..., dmax: float = ..., normal: Literal['x', 'y', 'z'] = ..., aver: Literal['x', 'y', 'z'] = ...,
        slab_start: float | None = ..., xmin: float | None = ..., slab_end: float | None = ...,
        xmax: float | None = ..., first_cells: int = ..., n1: int = ..., second_cells: int = ..., n2: int = ...,
        axis_ends: _Atoms | Sequence[_Atoms] = ..., axis: _Atoms | Sequence[_Atoms] = ..., axial_reach: float = ...,
        amax: float = ..., radial_reach: float = ..., rmax: float = ..., mirror: bool = ..., map: _Out = ...,
        o: _Out = ..., text: _Out = ..., od: _Out = ..., **shared: Unpack[_Shared]
    ) -> None: ...
    def _results(self) -> _DensmapResults: ...

class _DensorderResults(_.Results):
    density: _.Result; o: _.Result; interfaces: Any; or_: Any; height_maps: Any; og: Any; spectra: Any; Spect: Any
class Densorder(_Densorder):
    def __init__(
        self, *, sel: _Atoms = ..., axis: Literal['x', 'y', 'z'] = ..., bin_width: float = ..., bw: float = ...,
        normal_bin_width: float = ..., bwn: float = ..., one_d: bool = ..., smoothing: int = ..., order: int = ...,
        method: Literal['bisect', 'functional'] = ..., outer_density: float = ..., d1: float = ...,
        inner_density: float = ..., d2: float = ..., block_frames: int = ..., tblock: int = ..., levels: int = ...,
        nlevel: int = ..., density: _Out = ..., o: _Out = ..., interfaces: _Out = ..., or_: _Out = ...,
        height_maps: _Out = ..., og: _Out = ..., spectra: _Out = ..., Spect: _Out = ..., **shared: Unpack[_Shared]
    ) -> None: ...
    def _results(self) -> _DensorderResults: ...

class _DipolesResults(_.Results):
    total_dipole: _.Table; o: _.Table; dielectric_constant: _.Table; eps: _.Table; fluctuation: _.Table; a: _.Table
    histogram: _.Table; d: _.Table; autocorrelation: _.Tables; c: _.Tables; kirkwood_factor: _.Table; g: _.Table
    average: _.Table; adip: _.Table; alignment: _.Table; cos: _.Table; orientation_map: _.Matrix; cmap: _.Matrix
    by_slice: _.Table; slab: _.Table
class Dipoles(_Dipoles):
    def __init__(
        self, *, sel: _Atoms = ..., partners: _Atoms | None = ..., sel2: _Atoms | None = ...,
        molecular_dipole: float = ..., mu: float = ..., largest_dipole: float = ..., mumax: float = ...,
        reaction_field_epsilon: float = ..., epsilonRF: float = ..., temperature: float = ..., temp: float = ...,
        skip: int = ..., correlated: Literal['none', 'mol', 'molsep', 'total'] = ...,
        corr: Literal['none', 'mol', 'molsep', 'total'] = ..., pairs: bool = ..., with_quadrupoles: bool = ...,
        quad: bool = ..., group_count: Literal[1, 2] = ..., ncos: Literal[1, 2] = ...,
        axis: Literal['X', 'Y', 'Z'] = ..., slices: int = ..., sl: int = ..., site_atom: int = ..., gkratom: int = ...,
        partner_site_atom: int = ..., gkratom2: int = ..., largest_distance: float = ..., rcmax: float = ...,
        torsion: bool = ..., phi: bool = ..., levels: int = ..., nlevels: int = ..., angle_bins: int = ...,
        ndegrees: int = ..., most_lags: int = ..., acflen: int = ..., normalize: bool = ...,
        legendre_order: Literal[0, 1, 2, 3] = ..., P: Literal[0, 1, 2, 3] = ...,
        origins: Literal['all', 'fixed', 'blocks'] = ..., lag_stride: int = ..., ncskip: int = ...,
        fit_function: Literal['none', 'exp', 'aexp', 'exp_exp', 'exp5', 'exp7', 'exp9', 'vac'] = ...,
        fitfn: Literal['none', 'exp', 'aexp', 'exp_exp', 'exp5', 'exp7', 'exp9', 'vac'] = ..., fit_begin: float = ...,
        beginfit: float = ..., fit_end: float = ..., endfit: float = ..., total_dipole: _Out = ..., o: _Out = ...,
        dielectric_constant: _Out = ..., eps: _Out = ..., fluctuation: _Out = ..., a: _Out = ...,
        histogram: _Out = ..., d: _Out = ..., autocorrelation: _Out = ..., c: _Out = ..., kirkwood_factor: _Out = ...,
        g: _Out = ..., average: _Out = ..., adip: _Out = ..., alignment: _Out = ..., cos: _Out = ...,
        orientation_map: _Out = ..., cmap: _Out = ..., by_slice: _Out = ..., slab: _Out = ...,
        **shared: Unpack[_Shared]
    ) -> None: ...
    def _results(self) -> _DipolesResults: ...

class _DistanceResults(_.Results):
    average: _.Table; oav: _.Table; distances: _.Table; oall: _.Table; vectors: _.Table; oxyz: _.Table
    histogram: _.Table; oh: _.Table; statistics: _.Table; oallstat: _.Table
class Distance(_Distance):
    def __init__(
        self, *, select: _Atoms | Sequence[_Atoms] = ..., histogram_middle: float = ..., len: float = ...,
        histogram_reach: float = ..., tol: float = ..., bin_width: float = ..., binw: float = ..., average: _Out = ...,
        oav: _Out = ..., distances: _Out = ..., oall: _Out = ..., vectors: _Out = ..., oxyz: _Out = ...,
        histogram: _Out = ..., oh: _Out = ..., statistics: _Out = ..., oallstat: _Out = ..., **shared: Unpack[_Shared]
    ) -> None: ...
    def _results(self) -> _DistanceResults: ...

class _DoDsspResults(_.Results):
    secondary_structure: _.Matrix; o: _.Matrix; state_counts: _.Table; sc: _.Table; letters: _.Text; ssdump: _.Text
    area_map: _.Matrix; a: _.Matrix; total_area: _.Table; ta: _.Table; by_residue: _.Table; aa: _.Table
class DoDssp(_DoDssp):
    def __init__(
        self, *, sel: _Atoms = ..., colour_file: _In | None = ..., map: _In | None = ..., structure_letters: str = ...,
        sss: str = ..., version: Literal[1, 2, 3, 4] = ..., ver: Literal[1, 2, 3, 4] = ...,
        secondary_structure: _Out = ..., o: _Out = ..., state_counts: _Out = ..., sc: _Out = ..., letters: _Out = ...,
        ssdump: _Out = ..., area_map: _Out = ..., a: _Out = ..., total_area: _Out = ..., ta: _Out = ...,
        by_residue: _Out = ..., aa: _Out = ..., **shared: Unpack[_Shared]
    ) -> None: ...
    def _results(self) -> _DoDsspResults: ...

class _DsspResults(_.Results):
    secondary_structure: _.Matrix; o: _.Matrix; state_counts: _.Table; num: _.Table
class Dssp(_Dssp):
    def __init__(
        self, *, sel: _Atoms = ..., hydrogens: Literal['gromacs', 'dssp'] = ...,
        hmode: Literal['gromacs', 'dssp'] = ..., bond_criterion: Literal['energy', 'geometry'] = ...,
        hbond: Literal['energy', 'geometry'] = ..., grid_search: bool = ..., nb: bool = ..., cutoff: float = ...,
        only_complete: bool = ..., clear: bool = ..., prefer_pi: bool = ..., pihelix: bool = ...,
        polyproline: bool = ..., polypro: bool = ..., polyproline_stretch: Literal['shortened', 'default'] = ...,
        ppstretch: Literal['shortened', 'default'] = ..., secondary_structure: _Out = ..., o: _Out = ...,
        state_counts: _Out = ..., num: _Out = ..., **shared: Unpack[_Shared]
    ) -> None: ...
    def _results(self) -> _DsspResults: ...

class _EditconfResults(_.Results):
    structure: _.Structure; o: _.Structure
class Editconf(_Editconf):
    def __init__(
        self, *, structure_file: _In = ..., f: _In = ..., index_file: _In | None = ..., n: _In | None = ...,
        bfactor_file: _In | None = ..., bf: _In | None = ..., default_groups: bool = ..., ndef: bool = ...,
        sel: _Atoms | None = ..., size_selection: _Atoms | None = ..., sizesel: _Atoms | None = ...,
        principal_selection: _Atoms | None = ..., princsel: _Atoms | None = ..., align_selection: _Atoms | None = ...,
        alignsel: _Atoms | None = ..., translate_selection: _Atoms | None = ..., transsel: _Atoms | None = ...,
        box_type: Literal['triclinic', 'cubic', 'dodecahedron', 'octahedron'] = ...,
        bt: Literal['triclinic', 'cubic', 'dodecahedron', 'octahedron'] = ..., box: float | Sequence[float] = ...,
        angles: float | Sequence[float] = ..., margin: float | None = ..., d: float | None = ...,
        centre_in_box: bool = ..., c: bool = ..., center: float | Sequence[float] = ...,
        align: float | Sequence[float] = ..., align_pivot: float | Sequence[float] = ...,
        aligncenter: float | Sequence[float] = ..., translate: float | Sequence[float] = ...,
        rotate: float | Sequence[float] = ..., principal_axes: bool = ..., princ: bool = ...,
        scale: float | Sequence[float] = ..., density: float | None = ..., pbc: bool = ..., first_residue: int = ...,
        resnr: int = ..., chain: str | None = ..., label: str | None = ..., by_atom: bool = ..., atom: bool = ...,
        legend: bool = ..., list_bonds: bool = ..., conect: bool = ..., structure: _Out = ..., o: _Out = ...
    ) -> None: ...
    def _results(self) -> _EditconfResults: ...

class _EneconvResults(_.Results):
    energies: _.Result; o: _.Result
class Eneconv(_Eneconv):
    def __init__(
        self, *, energy_files: _In | Sequence[_In] = ..., f: _In | Sequence[_In] = ..., begin: float | None = ...,
        b: float | None = ..., end: float | None = ..., e: float | None = ..., interval: float = ..., dt: float = ...,
        offset: float = ..., set_starts: bool = ..., settime: bool = ..., starts: str | Sequence[str] = ...,
        sort: bool = ..., common: bool = ..., remove_free_energies: bool = ..., rmdh: bool = ..., scale: float = ...,
        scalefac: float = ..., terms: str | Sequence[str] = ..., stop_at_damage: bool = ..., error: bool = ...,
        energies: _Out = ..., o: _Out = ...
    ) -> None: ...
    def _results(self) -> _EneconvResults: ...

class _EnergyResults(_.Results):
    energies: _.Table; o: _.Table; autocorrelation: _.Tables; corr: _.Tables; viscosity: _.Table; vis: _.Table
    einstein_viscosity: _.Table; evisco: _.Table; einstein_integral: _.Table; eviscoi: _.Table
    running_free_energy: _.Table; ravg: _.Table
class Energy(_Energy):
    def __init__(
        self, *, terms: str | Sequence[str] = ..., perturbed_file: _In | None = ..., f2: _In | None = ...,
        sum: bool = ..., molecule_count: int = ..., nmol: int = ..., zero: float = ..., full_precision: bool = ...,
        dp: bool = ..., frame_averages: bool = ..., aver: bool = ..., fewest_blocks: int = ..., nbmin: int = ...,
        most_blocks: int = ..., nbmax: int = ..., fluctuation_properties: bool = ..., fluct_props: bool = ...,
        remove_drift: bool = ..., driftcorr: bool = ..., subtract_average: bool = ..., fluc: bool = ...,
        free_energy: bool = ..., fee: bool = ..., temperature: float = ..., fetemp: float = ..., most_lags: int = ...,
        acflen: int = ..., normalize: bool = ..., legendre_order: Literal[0, 1, 2, 3] = ...,
        P: Literal[0, 1, 2, 3] = ..., origins: Literal['all', 'fixed', 'blocks'] = ..., lag_stride: int = ...,
        ncskip: int = ...,
        fit_function: Literal['none', 'exp', 'aexp', 'exp_exp', 'exp5', 'exp7', 'exp9', 'vac'] = ...,
        fitfn: Literal['none', 'exp', 'aexp', 'exp_exp', 'exp5', 'exp7', 'exp9', 'vac'] = ..., fit_begin: float = ...,
        beginfit: float = ..., fit_end: float = ..., endfit: float = ..., energy_files: _In | Sequence[_In] = ...,
        f: _In | Sequence[_In] = ..., structure_file: _In | None = ..., s: _In | None = ...,
        volume: float | None = ..., begin: float | None = ..., b: float | None = ..., end: float | None = ...,
        e: float | None = ..., energies: _Out = ..., o: _Out = ..., autocorrelation: _Out = ..., corr: _Out = ...,
        viscosity: _Out = ..., vis: _Out = ..., einstein_viscosity: _Out = ..., evisco: _Out = ...,
        einstein_integral: _Out = ..., eviscoi: _Out = ..., running_free_energy: _Out = ..., ravg: _Out = ...
    ) -> None: ...
    def _results(self) -> _EnergyResults: ...

class _ExtractClusterResults(_.Results):
    trajectory: _.Structure; o: _.Structure
class ExtractCluster(_ExtractCluster):
    def __init__(
        self, *, cluster_file: _In = ..., clusters: _In = ..., select: _Atoms | None = ...,
        velocities: Literal['preserved-if-present', 'always', 'never'] = ...,
        vel: Literal['preserved-if-present', 'always', 'never'] = ...,
        forces: Literal['preserved-if-present', 'always', 'never'] = ...,
        force: Literal['preserved-if-present', 'always', 'never'] = ...,
        atoms: Literal['preserved-if-present', 'always-from-structure', 'never', 'always'] = ...,
        precision: int | None = ..., start_time: float | None = ..., starttime: float | None = ...,
        time_step: float | None = ..., timestep: float | None = ..., box: float | Sequence[float] = ...,
        trajectory: _Out = ..., o: _Out = ..., **shared: Unpack[_Shared]
    ) -> None: ...
    def _results(self) -> _ExtractClusterResults: ...

class _GangleResults(_.Results):
    average: _.Table; oav: _.Table; angles: _.Table; oall: _.Table; histogram: _.Table; oh: _.Table
class Gangle(_Gangle):
    def __init__(
        self, *, group1: _Atoms | Sequence[_Atoms] = ..., group2: _Atoms | Sequence[_Atoms] = ...,
        first_kind: Literal['angle', 'dihedral', 'vector', 'plane'] = ...,
        g1: Literal['angle', 'dihedral', 'vector', 'plane'] = ...,
        second_kind: Literal['none', 'vector', 'plane', 't0', 'z', 'sphnorm'] = ...,
        g2: Literal['none', 'vector', 'plane', 't0', 'z', 'sphnorm'] = ..., bin_width: float = ..., binw: float = ...,
        average: _Out = ..., oav: _Out = ..., angles: _Out = ..., oall: _Out = ..., histogram: _Out = ...,
        oh: _Out = ..., **shared: Unpack[_Shared]
    ) -> None: ...
    def _results(self) -> _GangleResults: ...

class _GyrateResults(_.Results):
    radius: _.Table; o: _.Table; autocorrelation: _.Tables; acf: _.Tables
class Gyrate(_Gyrate):
    def __init__(
        self, *, sel: _Atoms = ..., weighting: Literal['mass', 'charge', 'geometry'] = ...,
        mode: Literal['mass', 'charge', 'geometry'] = ..., molecule_count: int = ..., nmol: int = ...,
        by_charge: bool = ..., q: bool = ..., principal_axes: bool = ..., p: bool = ..., moments: bool = ...,
        moi: bool = ..., slices: int = ..., nz: int = ..., most_lags: int = ..., acflen: int = ...,
        normalize: bool = ..., legendre_order: Literal[0, 1, 2, 3] = ..., P: Literal[0, 1, 2, 3] = ...,
        origins: Literal['all', 'fixed', 'blocks'] = ..., lag_stride: int = ..., ncskip: int = ...,
        fit_function: Literal['none', 'exp', 'aexp', 'exp_exp', 'exp5', 'exp7', 'exp9', 'vac'] = ...,
        fitfn: Literal['none', 'exp', 'aexp', 'exp_exp', 'exp5', 'exp7', 'exp9', 'vac'] = ..., fit_begin: float = ...,
        beginfit: float = ..., fit_end: float = ..., endfit: float = ..., radius: _Out = ..., o: _Out = ...,
        autocorrelation: _Out = ..., acf: _Out = ..., **shared: Unpack[_Shared]
    ) -> None: ...
    def _results(self) -> _GyrateResults: ...

class _GyrateLegacyResults(_.Results):
    radius: _.Table; o: _.Table; autocorrelation: _.Tables; acf: _.Tables
class GyrateLegacy(_GyrateLegacy):
    def __init__(
        self, *, sel: _Atoms = ..., molecule_count: int = ..., nmol: int = ..., by_charge: bool = ..., q: bool = ...,
        principal_axes: bool = ..., p: bool = ..., moments: bool = ..., moi: bool = ..., slices: int = ...,
        nz: int = ..., most_lags: int = ..., acflen: int = ..., normalize: bool = ...,
        legendre_order: Literal[0, 1, 2, 3] = ..., P: Literal[0, 1, 2, 3] = ...,
        origins: Literal['all', 'fixed', 'blocks'] = ..., lag_stride: int = ..., ncskip: int = ...,
        fit_function: Literal['none', 'exp', 'aexp', 'exp_exp', 'exp5', 'exp7', 'exp9', 'vac'] = ...,
        fitfn: Literal['none', 'exp', 'aexp', 'exp_exp', 'exp5', 'exp7', 'exp9', 'vac'] = ..., fit_begin: float = ...,
        beginfit: float = ..., fit_end: float = ..., endfit: float = ..., radius: _Out = ..., o: _Out = ...,
        autocorrelation: _Out = ..., acf: _Out = ..., **shared: Unpack[_Shared]
    ) -> None: ...
    def _results(self) -> _GyrateLegacyResults: ...

class _HbondResults(_.Results):
    counts: _.Table; num: _.Table; donors_and_acceptors: _.Table; dan: _.Table; existence: _.Matrix; hbm: _.Matrix
    index: _.IndexGroups; hbn: _.IndexGroups; log: _.Text; g: _.Text; occupancy: _.Occupancies; occ: _.Occupancies
    distances: _.Table; dist: _.Table; angles: _.Table; ang: _.Table; by_residue_gap: _.Table; hx: _.Table
    bound_hydrogens: _.Table; don: _.Table; bonds_per_hydrogen: _.Table; nhbdist: _.Table; autocorrelation: _.Table
    ac: _.Table; lifetimes: _.Table; life: _.Table
class Hbond(_Hbond):
    def __init__(
        self, *, ref: _Atoms = ..., sel: _Atoms = ..., max_distance: float = ..., r: float = ...,
        max_angle: float = ..., a: float = ..., merge: bool = ..., most_bonds: float = ..., max_hb: float = ...,
        triplets: _Atoms | None = ..., donor_elements: str | Sequence[str] = ..., de: str | Sequence[str] = ...,
        acceptor_elements: str | Sequence[str] = ..., ae: str | Sequence[str] = ..., nitrogen_accepts: bool = ...,
        nitacc: bool = ..., donors: _Atoms | None = ..., acceptors: _Atoms | None = ..., from_donor: bool = ...,
        da: bool = ..., contact: bool = ..., near_distance: float = ..., r2: float = ..., shell: float = ...,
        centre: _Atoms | None = ..., insertion: bool = ..., ins: bool = ..., solvent: _Atoms | None = ...,
        angle_bin_width: float = ..., abin: float = ..., bin_width: float = ..., rbin: float = ...,
        rate_fit_begin: float = ..., fitstart: float = ..., rate_fit_end: float | None = ...,
        fitend: float | None = ..., temperature: float = ..., temp: float = ..., most_lags: int = ...,
        acflen: int = ..., normalize: bool = ..., legendre_order: Literal[0, 1, 2, 3] = ...,
        P: Literal[0, 1, 2, 3] = ..., origins: Literal['all', 'fixed', 'blocks'] = ..., lag_stride: int = ...,
        ncskip: int = ...,
        fit_function: Literal['none', 'exp', 'aexp', 'exp_exp', 'exp5', 'exp7', 'exp9', 'vac'] = ...,
        fitfn: Literal['none', 'exp', 'aexp', 'exp_exp', 'exp5', 'exp7', 'exp9', 'vac'] = ..., fit_begin: float = ...,
        beginfit: float = ..., fit_end: float = ..., endfit: float = ..., counts: _Out = ..., num: _Out = ...,
        donors_and_acceptors: _Out = ..., dan: _Out = ..., existence: _Out = ..., hbm: _Out = ..., index: _Out = ...,
        hbn: _Out = ..., log: _Out = ..., g: _Out = ..., occupancy: _Out = ..., occ: _Out = ..., distances: _Out = ...,
        dist: _Out = ..., angles: _Out = ..., ang: _Out = ..., by_residue_gap: _Out = ..., hx: _Out = ...,
        bound_hydrogens: _Out = ..., don: _Out = ..., bonds_per_hydrogen: _Out = ..., nhbdist: _Out = ...,
        autocorrelation: _Out = ..., ac: _Out = ..., lifetimes: _Out = ..., life: _Out = ..., **shared: Unpack[_Shared]
    ) -> None: ...
    def _results(self) -> _HbondResults: ...

class _Hbond2024Results(_.Results):
    existence: _.Matrix; hbm: _.Matrix; index: _.IndexGroups; hbn: _.IndexGroups; log: _.Text; g: _.Text
    occupancy: _.Occupancies; occ: _.Occupancies; distances: _.Table; dist: _.Table; angles: _.Table; ang: _.Table
    by_residue_gap: _.Table; hx: _.Table; bound_hydrogens: _.Table; don: _.Table; bonds_per_hydrogen: _.Table
    nhbdist: _.Table; autocorrelation: _.Table; ac: _.Table; lifetimes: _.Table; life: _.Table; groups: _.IndexGroups
    o: _.IndexGroups; counts: _.Table; num: _.Table; donors_and_acceptors: _.Table; dan: _.Table
class Hbond2024(_Hbond2024):
    def __init__(
        self, *, ref: _Atoms = ..., r: _Atoms = ..., sel: _Atoms = ..., t: _Atoms = ..., max_distance: float = ...,
        hbr: float = ..., max_angle: float = ..., hba: float = ..., cutoff: float | None = ..., merge: bool = ...,
        m: bool = ..., per_frame: bool = ..., pf: bool = ..., allow_nitrogen: bool = ..., an: bool = ...,
        triplets: _Atoms | None = ..., donor_elements: str | Sequence[str] = ..., de: str | Sequence[str] = ...,
        acceptor_elements: str | Sequence[str] = ..., ae: str | Sequence[str] = ..., nitrogen_accepts: bool = ...,
        nitacc: bool = ..., donors: _Atoms | None = ..., acceptors: _Atoms | None = ..., from_donor: bool = ...,
        da: bool = ..., contact: bool = ..., near_distance: float = ..., r2: float = ..., shell: float = ...,
        centre: _Atoms | None = ..., insertion: bool = ..., ins: bool = ..., solvent: _Atoms | None = ...,
        angle_bin_width: float = ..., abin: float = ..., bin_width: float = ..., rbin: float = ...,
        rate_fit_begin: float = ..., fitstart: float = ..., rate_fit_end: float | None = ...,
        fitend: float | None = ..., temperature: float = ..., temp: float = ..., most_lags: int = ...,
        acflen: int = ..., normalize: bool = ..., legendre_order: Literal[0, 1, 2, 3] = ...,
        P: Literal[0, 1, 2, 3] = ..., origins: Literal['all', 'fixed', 'blocks'] = ..., lag_stride: int = ...,
        ncskip: int = ...,
        fit_function: Literal['none', 'exp', 'aexp', 'exp_exp', 'exp5', 'exp7', 'exp9', 'vac'] = ...,
        fitfn: Literal['none', 'exp', 'aexp', 'exp_exp', 'exp5', 'exp7', 'exp9', 'vac'] = ..., fit_begin: float = ...,
        beginfit: float = ..., fit_end: float = ..., endfit: float = ..., existence: _Out = ..., hbm: _Out = ...,
        index: _Out = ..., hbn: _Out = ..., log: _Out = ..., g: _Out = ..., occupancy: _Out = ..., occ: _Out = ...,
        distances: _Out = ..., dist: _Out = ..., angles: _Out = ..., ang: _Out = ..., by_residue_gap: _Out = ...,
        hx: _Out = ..., bound_hydrogens: _Out = ..., don: _Out = ..., bonds_per_hydrogen: _Out = ...,
        nhbdist: _Out = ..., autocorrelation: _Out = ..., ac: _Out = ..., lifetimes: _Out = ..., life: _Out = ...,
        groups: _Out = ..., o: _Out = ..., counts: _Out = ..., num: _Out = ..., donors_and_acceptors: _Out = ...,
        dan: _Out = ..., **shared: Unpack[_Shared]
    ) -> None: ...
    def _results(self) -> _Hbond2024Results: ...

class _HbondLegacyResults(_.Results):
    counts: _.Table; num: _.Table; donors_and_acceptors: _.Table; dan: _.Table; existence: _.Matrix; hbm: _.Matrix
    index: _.IndexGroups; hbn: _.IndexGroups; log: _.Text; g: _.Text; occupancy: _.Occupancies; occ: _.Occupancies
    distances: _.Table; dist: _.Table; angles: _.Table; ang: _.Table; by_residue_gap: _.Table; hx: _.Table
    bound_hydrogens: _.Table; don: _.Table; bonds_per_hydrogen: _.Table; nhbdist: _.Table; autocorrelation: _.Table
    ac: _.Table; lifetimes: _.Table; life: _.Table
class HbondLegacy(_HbondLegacy):
    def __init__(
        self, *, ref: _Atoms = ..., sel: _Atoms = ..., max_distance: float = ..., r: float = ...,
        max_angle: float = ..., a: float = ..., merge: bool = ..., most_bonds: float = ..., max_hb: float = ...,
        triplets: _Atoms | None = ..., donor_elements: str | Sequence[str] = ..., de: str | Sequence[str] = ...,
        acceptor_elements: str | Sequence[str] = ..., ae: str | Sequence[str] = ..., nitrogen_accepts: bool = ...,
        nitacc: bool = ..., donors: _Atoms | None = ..., acceptors: _Atoms | None = ..., from_donor: bool = ...,
        da: bool = ..., contact: bool = ..., near_distance: float = ..., r2: float = ..., shell: float = ...,
        centre: _Atoms | None = ..., insertion: bool = ..., ins: bool = ..., solvent: _Atoms | None = ...,
        angle_bin_width: float = ..., abin: float = ..., bin_width: float = ..., rbin: float = ...,
        rate_fit_begin: float = ..., fitstart: float = ..., rate_fit_end: float | None = ...,
        fitend: float | None = ..., temperature: float = ..., temp: float = ..., most_lags: int = ...,
        acflen: int = ..., normalize: bool = ..., legendre_order: Literal[0, 1, 2, 3] = ...,
        P: Literal[0, 1, 2, 3] = ..., origins: Literal['all', 'fixed', 'blocks'] = ..., lag_stride: int = ...,
        ncskip: int = ...,
        fit_function: Literal['none', 'exp', 'aexp', 'exp_exp', 'exp5', 'exp7', 'exp9', 'vac'] = ...,
        fitfn: Literal['none', 'exp', 'aexp', 'exp_exp', 'exp5', 'exp7', 'exp9', 'vac'] = ..., fit_begin: float = ...,
        beginfit: float = ..., fit_end: float = ..., endfit: float = ..., counts: _Out = ..., num: _Out = ...,
        donors_and_acceptors: _Out = ..., dan: _Out = ..., existence: _Out = ..., hbm: _Out = ..., index: _Out = ...,
        hbn: _Out = ..., log: _Out = ..., g: _Out = ..., occupancy: _Out = ..., occ: _Out = ..., distances: _Out = ...,
        dist: _Out = ..., angles: _Out = ..., ang: _Out = ..., by_residue_gap: _Out = ..., hx: _Out = ...,
        bound_hydrogens: _Out = ..., don: _Out = ..., bonds_per_hydrogen: _Out = ..., nhbdist: _Out = ...,
        autocorrelation: _Out = ..., ac: _Out = ..., lifetimes: _Out = ..., life: _Out = ..., **shared: Unpack[_Shared]
    ) -> None: ...
    def _results(self) -> _HbondLegacyResults: ...

class _MakeNdxResults(_.Results):
    index: _.IndexGroups; o: _.IndexGroups
class MakeNdx(_MakeNdx):
    def __init__(
        self, *, structure: _In | None = ..., f: _In | None = ..., index_files: _In | Sequence[_In] = ...,
        n: _In | Sequence[_In] = ..., commands: str | Sequence[str] = ..., atom_count: int | None = ...,
        natoms: int | None = ..., twin: bool = ..., verbose: bool = ..., index: _Out = ..., o: _Out = ...
    ) -> None: ...
    def _results(self) -> _MakeNdxResults: ...

class _MdmatResults(_.Results):
    mean: _.Matrix; frames: _.Matrix; contact_counts: _.Table; no: _.Table
class Mdmat(_Mdmat):
    def __init__(
        self, *, sel: _Atoms = ..., cutoff: float = ..., t: float = ..., levels: int = ..., nlevels: int = ...,
        mean: _Out = ..., frames: _Out = ..., contact_counts: _Out = ..., no: _Out = ..., **shared: Unpack[_Shared]
    ) -> None: ...
    def _results(self) -> _MdmatResults: ...

class _MembraneResults(_.Results):
    area_per_lipid: _.Table; oapl: _.Table; thickness: _.Table; oth: _.Table; thickness_map: _.Matrix; om: _.Matrix
    leaflet_sizes: _.Table; on: _.Table; flip_flops: _.Records; off: _.Records; voronoi_areas: _.Table; ovor: _.Table
class Membrane(_Membrane):
    def __init__(
        self, *, heads: _Atoms | None = ..., protein: _Atoms | None = ..., slab: float = ..., core: float = ...,
        cell_width: float = ..., bin: float = ..., area_per_lipid: _Out = ..., oapl: _Out = ..., thickness: _Out = ...,
        oth: _Out = ..., thickness_map: _Out = ..., om: _Out = ..., leaflet_sizes: _Out = ..., on: _Out = ...,
        flip_flops: _Out = ..., off: _Out = ..., voronoi_areas: _Out = ..., ovor: _Out = ..., **shared: Unpack[_Shared]
    ) -> None: ...
    def _results(self) -> _MembraneResults: ...

class _MindistResults(_.Results):
    distance: _.Table; od: _.Table; contacts: _.Table; on: _.Table; atom_pairs: _.Table; o: _.Table
    pair_trajectory: _.Structure; ox: _.Structure; by_residue: _.Table; or_: _.Table
class Mindist(_Mindist):
    def __init__(
        self, *, ref: _Atoms | None = ..., sel: _Atoms | Sequence[_Atoms] = ..., group_count: int = ..., ng: int = ...,
        matrix: bool = ..., farthest: bool = ..., max: bool = ..., cutoff: float = ..., d: float = ...,
        count_once: bool = ..., group: bool = ..., periodic_images: bool = ..., pi: bool = ..., split: bool = ...,
        residues_over_time: bool = ..., respertime: bool = ..., residue_names: bool = ..., printresname: bool = ...,
        distance: _Out = ..., od: _Out = ..., contacts: _Out = ..., on: _Out = ..., atom_pairs: _Out = ...,
        o: _Out = ..., pair_trajectory: _Out = ..., ox: _Out = ..., by_residue: _Out = ..., or_: _Out = ...,
        **shared: Unpack[_Shared]
    ) -> None: ...
    def _results(self) -> _MindistResults: ...

class _MkAngndxResults(_.Results):
    index: _.IndexGroups; n: _.IndexGroups
class MkAngndx(_MkAngndx):
    def __init__(
        self, *, run_input: _In = ..., s: _In = ...,
        type: Literal['angle', 'dihedral', 'improper', 'ryckaert-bellemans'] = ..., hydrogens: bool = ...,
        hyd: bool = ..., least_charge: float = ..., hq: float = ..., index: _Out = ..., n: _Out = ...
    ) -> None: ...
    def _results(self) -> _MkAngndxResults: ...

class _MsdResults(_.Results):
    curve: _.Table; o: _.Table; by_molecule: _.Table; mol: _.Table
class Msd(_Msd):
    def __init__(
        self, *, sel: _Atoms | Sequence[_Atoms] = ..., axis: Literal['x', 'y', 'z', 'unused', 'no'] = ...,
        type: Literal['x', 'y', 'z', 'unused', 'no'] = ..., lateral: Literal['x', 'y', 'z', 'unused', 'no'] = ...,
        tensor: bool = ..., ten: bool = ..., origin_spacing: float = ..., trestart: float = ...,
        longest_lag: float | None = ..., maxtau: float | None = ..., fit_begin: float = ..., beginfit: float = ...,
        fit_end: float = ..., endfit: float = ..., mass_weighted: bool = ..., mw: bool = ..., remove_drift: bool = ...,
        rmcomm: bool = ..., drift: _Atoms | None = ..., group_count: int | None = ..., ngroup: int | None = ...,
        curve: _Out = ..., o: _Out = ..., by_molecule: _Out = ..., mol: _Out = ..., **shared: Unpack[_Shared]
    ) -> None: ...
    def _results(self) -> _MsdResults: ...

class _OrderResults(_.Results):
    order_tensor: _.Table; o: _.Table; deuterium_order: _.Table; od: _.Table; by_slice: _.Table; os: _.Table
    bfactors: _.Structure; ob: _.Structure; angle_order: _.Table; Sg: _.Table; distance_order: _.Table; Sk: _.Table
    angle_order_by_slice: _.Table; Sgsl: _.Table; distance_order_by_slice: _.Table; Sksl: _.Table
class Order(_Order):
    def __init__(
        self, *, carbons: _Atoms | Sequence[_Atoms] = ..., radial_selection: _Atoms | None = ...,
        radialsel: _Atoms | None = ..., ref: _Atoms | None = ..., sel: _Atoms = ..., second_index: _In | None = ...,
        nr: _In | None = ..., use_hydrogens: bool = ..., ch: bool = ..., sz_only: bool = ..., szonly: bool = ...,
        by_molecule: bool = ..., permolecule: bool = ..., radial: bool = ..., with_distances: bool = ...,
        calcdist: bool = ..., axis: Literal['x', 'y', 'z'] = ..., d: Literal['x', 'y', 'z'] = ..., slices: int = ...,
        sl: int = ..., order_tensor: _Out = ..., o: _Out = ..., deuterium_order: _Out = ..., od: _Out = ...,
        by_slice: _Out = ..., os: _Out = ..., bfactors: _Out = ..., ob: _Out = ..., angle_order: _Out = ...,
        Sg: _Out = ..., distance_order: _Out = ..., Sk: _Out = ..., angle_order_by_slice: _Out = ..., Sgsl: _Out = ...,
        distance_order_by_slice: _Out = ..., Sksl: _Out = ..., **shared: Unpack[_Shared]
    ) -> None: ...
    def _results(self) -> _OrderResults: ...

class _PairdistResults(_.Results):
    distances: _.Table; o: _.Table
class Pairdist(_Pairdist):
    def __init__(
        self, *, ref: _Atoms = ..., sel: _Atoms | Sequence[_Atoms] = ..., cutoff: float = ...,
        extreme: Literal['min', 'max'] = ..., type: Literal['min', 'max'] = ...,
        ref_grouping: Literal['all', 'res', 'mol', 'none'] = ...,
        refgrouping: Literal['all', 'res', 'mol', 'none'] = ...,
        sel_grouping: Literal['all', 'res', 'mol', 'none'] = ...,
        selgrouping: Literal['all', 'res', 'mol', 'none'] = ..., distances: _Out = ..., o: _Out = ...,
        **shared: Unpack[_Shared]
    ) -> None: ...
    def _results(self) -> _PairdistResults: ...

class _PotentialResults(_.Results):
    potential: _.Table; o: _.Table; charge_density: _.Table; oc: _.Table; field: _.Table; of: _.Table
class Potential(_Potential):
    def __init__(
        self, *, slices: int = ..., sl: int = ..., discard_first: int = ..., cb: int = ..., discard_last: int = ...,
        ce: int = ..., shift: float = ..., tz: float = ..., spherical: bool = ..., correct: bool = ...,
        sel: _Atoms | Sequence[_Atoms] = ..., center_selection: _Atoms | None = ..., centersel: _Atoms | None = ...,
        group_count: int = ..., ng: int = ..., axis: Literal['x', 'y', 'z'] = ..., d: Literal['x', 'y', 'z'] = ...,
        center: bool = ..., symmetrize: bool = ..., symm: bool = ..., potential: _Out = ..., o: _Out = ...,
        charge_density: _Out = ..., oc: _Out = ..., field: _Out = ..., of: _Out = ..., **shared: Unpack[_Shared]
    ) -> None: ...
    def _results(self) -> _PotentialResults: ...

class _RamaResults(_.Results):
    angles: _.Table; o: _.Table
class Rama(_Rama):
    def __init__(
        self, *, sel: _Atoms | None = ..., angles: _Out = ..., o: _Out = ..., **shared: Unpack[_Shared]
    ) -> None: ...
    def _results(self) -> _RamaResults: ...

class _RdfResults(_.Results):
    curve: _.Table; o: _.Table; cumulative: _.Table; cn: _.Table; by_angle: _.Matrix; oa: _.Matrix
class Rdf(_Rdf):
    def __init__(
        self, *, ref: _Atoms = ..., sel: _Atoms | Sequence[_Atoms] = ..., bin_width: float = ..., bin: float = ...,
        normalization: Literal['rdf', 'number_density', 'none'] = ...,
        norm: Literal['rdf', 'number_density', 'none'] = ..., xy: bool = ..., use_exclusions: bool = ...,
        excl: bool = ..., min_distance: float = ..., cut: float = ..., max_distance: float = ..., rmax: float = ...,
        surface: Literal['no', 'mol', 'res'] = ..., surf: Literal['no', 'mol', 'res'] = ...,
        axis: float | Sequence[float] = ..., angle_bin_width: float = ..., abin: float = ..., curve: _Out = ...,
        o: _Out = ..., cumulative: _Out = ..., cn: _Out = ..., by_angle: _Out = ..., oa: _Out = ...,
        **shared: Unpack[_Shared]
    ) -> None: ...
    def _results(self) -> _RdfResults: ...

class _ReportResults(_.Results):
    page: _.Result; o: _.Result
class Report(_Report):
    def __init__(
        self, *, energy_files: _In | Sequence[_In] = ..., edr: _In | Sequence[_In] = ..., settled: float | None = ...,
        without: str | Sequence[str] = ..., page: _Out = ..., o: _Out = ..., **shared: Unpack[_Shared]
    ) -> None: ...
    def _results(self) -> _ReportResults: ...

class _RmsResults(_.Results):
    deviation: _.Table; o: _.Table; mirror: _.Table; mir: _.Table; by_selection: _.Table; a: _.Table; by_atom: _.Table
    oa: _.Table; matrix: _.Matrix; m: _.Matrix; raw_matrix: _.Result; bin: _.Result; histogram: _.Table; dist: _.Table
    bond_matrix: _.Matrix; bm: _.Matrix
class Rms(_Rms):
    def __init__(
        self, *, fit_selection: _Atoms = ..., fitsel: _Atoms = ..., sel: _Atoms | Sequence[_Atoms] = ...,
        group_count: int = ..., ng: int = ..., measure: Literal['rmsd', 'rho', 'rhosc'] = ...,
        what: Literal['rmsd', 'rho', 'rhosc'] = ..., fit: Literal['rot+trans', 'translation', 'none'] = ...,
        mass_weighted: bool = ..., mw: bool = ..., frames_back: int = ..., prev: int = ..., split: bool = ...,
        skip: int = ..., second_trajectory: _In | None = ..., f2: _In | None = ..., second_skip: int | None = ...,
        skip2: int | None = ..., fit_pairs: bool = ..., fitall: bool = ..., matrix_max: float = ..., max: float = ...,
        matrix_min: float = ..., min: float = ..., bond_matrix_max: float = ..., bmax: float = ...,
        bond_matrix_min: float = ..., bmin: float = ..., levels: int = ..., nlevels: int = ..., deviation: _Out = ...,
        o: _Out = ..., mirror: _Out = ..., mir: _Out = ..., by_selection: _Out = ..., a: _Out = ...,
        by_atom: _Out = ..., oa: _Out = ..., matrix: _Out = ..., m: _Out = ..., raw_matrix: _Out = ...,
        bin: _Out = ..., histogram: _Out = ..., dist: _Out = ..., bond_matrix: _Out = ..., bm: _Out = ...,
        **shared: Unpack[_Shared]
    ) -> None: ...
    def _results(self) -> _RmsResults: ...

class _RmsdistResults(_.Results):
    deviation: _.Table; o: _.Table; spread_matrix: _.Matrix; rms: _.Matrix; relative_spread_matrix: _.Matrix
    scl: _.Matrix; mean_matrix: _.Matrix; mean: _.Matrix; inverse_cube_matrix: _.Matrix; nmr3: _.Matrix
    inverse_sixth_matrix: _.Matrix; nmr6: _.Matrix; noe: _.Text
class Rmsdist(_Rmsdist):
    def __init__(
        self, *, sel: _Atoms = ..., equivalent_atoms: _In | None = ..., equiv: _In | None = ...,
        join_hydrogens: bool = ..., sumh: bool = ..., levels: int = ..., nlevels: int = ..., matrix_max: float = ...,
        max: float = ..., deviation: _Out = ..., o: _Out = ..., spread_matrix: _Out = ..., rms: _Out = ...,
        relative_spread_matrix: _Out = ..., scl: _Out = ..., mean_matrix: _Out = ..., mean: _Out = ...,
        inverse_cube_matrix: _Out = ..., nmr3: _Out = ..., inverse_sixth_matrix: _Out = ..., nmr6: _Out = ...,
        noe: _Out = ..., **shared: Unpack[_Shared]
    ) -> None: ...
    def _results(self) -> _RmsdistResults: ...

class _RmsfResults(_.Results):
    fluctuation: _.Table; o: _.Table; deviation: _.Table; od: _.Table; bfactors: _.Structure; oq: _.Structure
    average: _.Structure; ox: _.Structure; tensor_comparison: _.Table; oc: _.Table; directions: _.Text; dir: _.Text
class Rmsf(_Rmsf):
    def __init__(
        self, *, sel: _Atoms = ..., fit_selection: _Atoms | None = ..., fitsel: _Atoms | None = ...,
        experimental: _In | None = ..., q: _In | None = ..., by_residue: bool = ..., res: bool = ...,
        anisotropic: bool = ..., aniso: bool = ..., fit: bool = ..., fluctuation: _Out = ..., o: _Out = ...,
        deviation: _Out = ..., od: _Out = ..., bfactors: _Out = ..., oq: _Out = ..., average: _Out = ...,
        ox: _Out = ..., tensor_comparison: _Out = ..., oc: _Out = ..., directions: _Out = ..., dir: _Out = ...,
        **shared: Unpack[_Shared]
    ) -> None: ...
    def _results(self) -> _RmsfResults: ...

class _RotacfResults(_.Results):
    curve: _.Tables; o: _.Tables
class Rotacf(_Rotacf):
    def __init__(
        self, *, sel: _Atoms = ..., pairs: bool = ..., d: bool = ..., average: bool = ..., aver: bool = ...,
        most_lags: int = ..., acflen: int = ..., normalize: bool = ..., legendre_order: Literal[0, 1, 2, 3] = ...,
        P: Literal[0, 1, 2, 3] = ..., origins: Literal['all', 'fixed', 'blocks'] = ..., lag_stride: int = ...,
        ncskip: int = ...,
        fit_function: Literal['none', 'exp', 'aexp', 'exp_exp', 'exp5', 'exp7', 'exp9', 'vac'] = ...,
        fitfn: Literal['none', 'exp', 'aexp', 'exp_exp', 'exp5', 'exp7', 'exp9', 'vac'] = ..., fit_begin: float = ...,
        beginfit: float = ..., fit_end: float = ..., endfit: float = ..., curve: _Out = ..., o: _Out = ...,
        **shared: Unpack[_Shared]
    ) -> None: ...
    def _results(self) -> _RotacfResults: ...

class _SasaResults(_.Results):
    area: _.Table; o: _.Table; solvation_energy: _.Table; odg: _.Table; by_residue: _.Table; or_: _.Table
    by_atom: _.Table; oa: _.Table; volume: _.Table; tv: _.Table; surface_dots: _.Structure; q: _.Structure
class Sasa(_Sasa):
    def __init__(
        self, *, surface: _Atoms = ..., output: _Atoms | Sequence[_Atoms] = ..., probe: float = ...,
        dot_count: int = ..., ndots: int = ..., radii: _In | None = ..., with_atoms: bool = ..., prot: bool = ...,
        default_solvation: float = ..., dgs: float = ..., area: _Out = ..., o: _Out = ...,
        solvation_energy: _Out = ..., odg: _Out = ..., by_residue: _Out = ..., or_: _Out = ..., by_atom: _Out = ...,
        oa: _Out = ..., volume: _Out = ..., tv: _Out = ..., surface_dots: _Out = ..., q: _Out = ...,
        **shared: Unpack[_Shared]
    ) -> None: ...
    def _results(self) -> _SasaResults: ...

class _SelectResults(_.Results):
    size: _.Table; os: _.Table; coverage: _.Table; oc: _.Table; indices: _.NumberLists; oi: _.NumberLists
    groups: _.IndexGroups; on: _.IndexGroups; mask: _.Table; om: _.Table; occupancy: _.Table; of: _.Table
    structure: _.Structure; ofpdb: _.Structure; lifetimes: _.Table; olt: _.Table
class Select(_Select):
    def __init__(
        self, *, select: _Atoms | Sequence[_Atoms] = ..., normalize: bool = ..., norm: bool = ...,
        per_coverage: bool = ..., cfnorm: bool = ..., residue_numbering: Literal['number', 'index'] = ...,
        resnr: Literal['number', 'index'] = ..., pdb_atoms: Literal['all', 'maxsel', 'selected'] = ...,
        pdbatoms: Literal['all', 'maxsel', 'selected'] = ..., cumulative_lifetimes: bool = ..., cumlt: bool = ...,
        size: _Out = ..., os: _Out = ..., coverage: _Out = ..., oc: _Out = ..., indices: _Out = ..., oi: _Out = ...,
        groups: _Out = ..., on: _Out = ..., mask: _Out = ..., om: _Out = ..., occupancy: _Out = ..., of: _Out = ...,
        structure: _Out = ..., ofpdb: _Out = ..., lifetimes: _Out = ..., olt: _Out = ..., **shared: Unpack[_Shared]
    ) -> None: ...
    def _results(self) -> _SelectResults: ...

class _ShamResults(_.Results):
    free_energy: _.Result; ls: _.Result; probability: _.Result; lp: _.Result; enthalpy: _.Result; lsh: _.Result
    entropy: _.Result; lss: _.Result; points: _.Structure; ls3: _.Structure; minima: _.Records; om: _.Records
    log: _.Text; g: _.Text; bin_energies: _.Table; dist: _.Table; bin_frames: _.IndexGroups; bin: _.IndexGroups
    histogram: _.Table; histo: _.Table
class Sham(_Sham):
    def __init__(
        self, *, bin_counts: int | Sequence[int] = ..., ngrid: int | Sequence[int] = ...,
        starts: float | Sequence[float] = ..., xmin: float | Sequence[float] = ...,
        ends: float | Sequence[float] = ..., xmax: float | Sequence[float] = ..., least_probability: float = ...,
        pmin: float = ..., top_probability: float = ..., pmax: float = ..., top_energy: float = ..., gmax: float = ...,
        bottom_enthalpy: float | None = ..., emin: float | None = ..., top_enthalpy: float | None = ...,
        emax: float | None = ..., levels: int = ..., nlevels: int = ..., table_file: _In | Sequence[_In] = ...,
        f: _In | Sequence[_In] = ..., columns: int | Sequence[int] = ..., time_column: bool = ..., time: bool = ...,
        begin: float | None = ..., b: float | None = ..., end: float | None = ..., e: float | None = ...,
        time_tolerance: float = ..., ttol: float = ..., set_count: int = ..., n: int = ..., derivative: bool = ...,
        d: bool = ..., temperature: float = ..., tsham: float = ..., bias_file: _In | None = ..., ge: _In | None = ...,
        energy_file: _In | None = ..., ene: _In | None = ..., weighted: bool = ..., sham: bool = ...,
        dimensions: int | Sequence[int] = ..., dim: int | Sequence[int] = ..., free_energy: _Out = ..., ls: _Out = ...,
        probability: _Out = ..., lp: _Out = ..., enthalpy: _Out = ..., lsh: _Out = ..., entropy: _Out = ...,
        lss: _Out = ..., points: _Out = ..., ls3: _Out = ..., minima: _Out = ..., om: _Out = ..., log: _Out = ...,
        g: _Out = ..., bin_energies: _Out = ..., dist: _Out = ..., bin_frames: _Out = ..., bin: _Out = ...,
        histogram: _Out = ..., histo: _Out = ...
    ) -> None: ...
    def _results(self) -> _ShamResults: ...

class _SpatialResults(_.Results):
    density: _.Grid; o: _.Grid; cube: _.Grid; oc: _.Grid
class Spatial(_Spatial):
    def __init__(
        self, *, sel: _Atoms = ..., solute: _Atoms | None = ..., bin_width: float = ..., bin: float = ...,
        relative: bool = ..., div: bool = ..., trim: int = ..., ign: int = ..., margin: int = ..., nab: int = ...,
        density: _Out = ..., o: _Out = ..., cube: _Out = ..., oc: _Out = ..., **shared: Unpack[_Shared]
    ) -> None: ...
    def _results(self) -> _SpatialResults: ...

class _TcafResults(_.Results):
    transverse_currents: _.Table; ot: _.Table; by_current: _.Tables; oa: _.Tables; curve: _.Table; o: _.Table
    fits: _.Tables; of: _.Tables; cubic_average: _.Tables; oc: _.Tables; viscosity: _.Table; ov: _.Table
class Tcaf(_Tcaf):
    def __init__(
        self, *, sel: _Atoms = ..., by_molecule: bool = ..., mol: bool = ..., short_waves: bool = ..., k34: bool = ...,
        weight_time: float = ..., wt: float = ..., most_lags: int = ..., acflen: int = ..., normalize: bool = ...,
        fit_begin: float = ..., beginfit: float = ..., fit_end: float = ..., endfit: float = ...,
        transverse_currents: _Out = ..., ot: _Out = ..., by_current: _Out = ..., oa: _Out = ..., curve: _Out = ...,
        o: _Out = ..., fits: _Out = ..., of: _Out = ..., cubic_average: _Out = ..., oc: _Out = ...,
        viscosity: _Out = ..., ov: _Out = ..., **shared: Unpack[_Shared]
    ) -> None: ...
    def _results(self) -> _TcafResults: ...

class _TrajResults(_.Results):
    coordinates: _.Table; ox: _.Table; trajectory: _.Structure; oxt: _.Structure; velocities: _.Table; ov: _.Table
    forces: _.Table; of: _.Table; boxes: _.Table; ob: _.Table; temperatures: _.Table; ot: _.Table
    translational_energy: _.Table; ekt: _.Table; rotational_energy: _.Table; ekr: _.Table; histogram: _.Table
    vd: _.Table; velocity_structure: _.Structure; cv: _.Structure; force_structure: _.Structure; cf: _.Structure
    average_velocity: _.Table; av: _.Table; average_force: _.Table; af: _.Table
class Traj(_Traj):
    def __init__(
        self, *, sel: _Atoms | Sequence[_Atoms] = ..., group_count: int = ..., ng: int = ...,
        centre_of_mass: bool = ..., com: bool = ..., by_molecule: bool = ..., mol: bool = ..., nojump: bool = ...,
        x: bool = ..., y: bool = ..., z: bool = ..., lengths: bool = ..., len: bool = ..., full_precision: bool = ...,
        fp: bool = ..., bin_width: float = ..., bin: float = ..., structure_time: float = ..., ctime: float = ...,
        scale: float = ..., coordinates: _Out = ..., ox: _Out = ..., trajectory: _Out = ..., oxt: _Out = ...,
        velocities: _Out = ..., ov: _Out = ..., forces: _Out = ..., of: _Out = ..., boxes: _Out = ..., ob: _Out = ...,
        temperatures: _Out = ..., ot: _Out = ..., translational_energy: _Out = ..., ekt: _Out = ...,
        rotational_energy: _Out = ..., ekr: _Out = ..., histogram: _Out = ..., vd: _Out = ...,
        velocity_structure: _Out = ..., cv: _Out = ..., force_structure: _Out = ..., cf: _Out = ...,
        average_velocity: _Out = ..., av: _Out = ..., average_force: _Out = ..., af: _Out = ...,
        **shared: Unpack[_Shared]
    ) -> None: ...
    def _results(self) -> _TrajResults: ...

class _TrajectoryResults(_.Results):
    positions: _.Table; ox: _.Table; velocities: _.Table; ov: _.Table; forces: _.Table; of: _.Table
class Trajectory(_Trajectory):
    def __init__(
        self, *, select: _Atoms | Sequence[_Atoms] = ..., x: bool = ..., y: bool = ..., z: bool = ...,
        lengths: bool = ..., len: bool = ..., positions: _Out = ..., ox: _Out = ..., velocities: _Out = ...,
        ov: _Out = ..., forces: _Out = ..., of: _Out = ..., **shared: Unpack[_Shared]
    ) -> None: ...
    def _results(self) -> _TrajectoryResults: ...

class _TrjcatResults(_.Results):
    trajectory: Any; o: Any
class Trjcat(_Trjcat):
    def __init__(
        self, *, sel: _Atoms = ..., replica_file: _In | None = ..., demux: _In | None = ..., begin: float | None = ...,
        b: float | None = ..., end: float | None = ..., e: float | None = ..., interval: float = ..., dt: float = ...,
        set_starts: bool = ..., settime: bool = ..., starts: str | Sequence[str] = ..., sort: bool = ...,
        keep_earlier: bool = ..., keeplast: bool = ..., overwrite: bool = ..., keep_all: bool = ..., cat: bool = ...,
        trajectory: _Out = ..., o: _Out = ..., **shared: Unpack[_Shared]
    ) -> None: ...
    def _results(self) -> _TrjcatResults: ...

class _TrjconvResults(_.Results):
    trajectory: _.Structure; o: _.Structure
class Trjconv(_Trjconv):
    def __init__(
        self, *, fit_selection: _Atoms | None = ..., fitsel: _Atoms | None = ...,
        cluster_selection: _Atoms | None = ..., clustersel: _Atoms | None = ..., center_selection: _Atoms | None = ...,
        centersel: _Atoms | None = ..., sel: _Atoms = ..., frame_file: _In | None = ..., fr: _In | None = ...,
        frame_group: str | None = ..., frgroup: str | None = ..., drop_file: _In | None = ..., drop: _In | None = ...,
        drop_under: float | None = ..., dropunder: float | None = ..., drop_over: float | None = ...,
        dropover: float | None = ..., skip: int = ..., interval: float = ..., dt: float = ..., round_times: bool = ...,
        round: bool = ..., dump: float | None = ..., start_time: float | None = ..., t0: float | None = ...,
        time_step: float | None = ..., timestep: float | None = ...,
        cell_shape: Literal['rect', 'tric', 'compact'] = ..., ur: Literal['rect', 'tric', 'compact'] = ...,
        center: bool = ..., box_center: Literal['tric', 'rect', 'zero'] = ...,
        boxcenter: Literal['tric', 'rect', 'zero'] = ..., box: float | Sequence[float] = ...,
        translate: float | Sequence[float] = ..., trans: float | Sequence[float] = ...,
        shift: float | Sequence[float] = ...,
        fit: Literal['none', 'rot+trans', 'rotxy+transxy', 'translation', 'transxy', 'progressive'] = ...,
        precision: int | None = ..., ndec: int | None = ..., velocities: bool = ..., vel: bool = ...,
        forces: bool = ..., force: bool = ..., list_bonds: bool = ..., conect: bool = ..., split: float = ...,
        separate: bool = ..., sep: bool = ..., digits: int = ..., nzero: int = ..., trajectory: _Out = ...,
        o: _Out = ..., **shared: Unpack[_Shared]
    ) -> None: ...
    def _results(self) -> _TrjconvResults: ...

class _VelaccResults(_.Results):
    curve: _.Tables; o: _.Tables; spectrum: _.Table; os: _.Table; diffusion: _.Table; oi: _.Table
class Velacc(_Velacc):
    def __init__(
        self, *, sel: _Atoms = ..., momenta: bool = ..., m: bool = ..., by_molecule: bool = ..., mol: bool = ...,
        wavenumbers: bool = ..., recip: bool = ..., most_lags: int = ..., acflen: int = ..., normalize: bool = ...,
        legendre_order: Literal[0, 1, 2, 3] = ..., P: Literal[0, 1, 2, 3] = ...,
        origins: Literal['all', 'fixed', 'blocks'] = ..., lag_stride: int = ..., ncskip: int = ...,
        fit_function: Literal['none', 'exp', 'aexp', 'exp_exp', 'exp5', 'exp7', 'exp9', 'vac'] = ...,
        fitfn: Literal['none', 'exp', 'aexp', 'exp_exp', 'exp5', 'exp7', 'exp9', 'vac'] = ..., fit_begin: float = ...,
        beginfit: float = ..., fit_end: float = ..., endfit: float = ..., curve: _Out = ..., o: _Out = ...,
        spectrum: _Out = ..., os: _Out = ..., diffusion: _Out = ..., oi: _Out = ..., **shared: Unpack[_Shared]
    ) -> None: ...
    def _results(self) -> _VelaccResults: ...

class _ViewResults(_.Results):
    movie: _.Movie; o: _.Movie
class View(_View):
    def __init__(
        self, *, sel: _Atoms | None = ..., show: _Atoms | None = ..., along: Literal['x', 'y', 'z'] = ...,
        tilt: float = ..., wrap: bool = ..., frames: int = ..., movie: _Out = ..., o: _Out = ...,
        **shared: Unpack[_Shared]
    ) -> None: ...
    def _results(self) -> _ViewResults: ...

class _ViscosityResults(_.Results):
    integrals: _.Tables; o: _.Tables; autocorrelation: _.Tables; oc: _.Tables
class Viscosity(_Viscosity):
    def __init__(
        self, *, fit_begin: float = ..., beginfit: float = ..., fit_end: float = ..., endfit: float = ...,
        energy_files: _In | Sequence[_In] = ..., f: _In | Sequence[_In] = ..., structure_file: _In | None = ...,
        s: _In | None = ..., volume: float | None = ..., begin: float | None = ..., b: float | None = ...,
        end: float | None = ..., e: float | None = ..., integrals: _Out = ..., o: _Out = ...,
        autocorrelation: _Out = ..., oc: _Out = ...
    ) -> None: ...
    def _results(self) -> _ViscosityResults: ...

class _WheelResults(_.Results):
    picture: _.Result; o: _.Result
class Wheel(_Wheel):
    def __init__(
        self, *, sequence: _In = ..., f: _In = ..., structure: _In | None = ..., s: _In | None = ..., sel: str = ...,
        first_number: int = ..., r0: int = ..., first_angle: float = ..., rot0: float = ..., centre_title: str = ...,
        T: str = ..., numbered: bool = ..., nn: bool = ..., picture: _Out = ..., o: _Out = ...
    ) -> None: ...
    def _results(self) -> _WheelResults: ...

class _Xpm2psResults(_.Results):
    picture: _.Result; o: _.Result; matrix: _.Matrix; xpm: _.Matrix; settings: _.Text; do: _.Text
class Xpm2ps(_Xpm2ps):
    def __init__(
        self, *, matrix_file: _In = ..., f: _In = ..., second_file: _In | None = ..., f2: _In | None = ...,
        settings_file: _In | None = ..., di: _In | None = ..., frame: bool = ...,
        title: Literal['top', 'once', 'ylabel', 'none'] = ..., one_y_label: bool = ..., yonce: bool = ...,
        legend: Literal['both', 'first', 'second', 'none'] = ..., diagonal: Literal['first', 'second', 'none'] = ...,
        diag: Literal['first', 'second', 'none'] = ..., size: float = ..., cell_width: float = ..., bx: float = ...,
        cell_height: float = ..., by: float = ..., rainbow: Literal['no', 'blue', 'red'] = ...,
        gradient: float | Sequence[float] = ..., skip: int = ..., zero_line: bool = ..., zeroline: bool = ...,
        legend_offset: int = ..., legoffset: int = ..., combine: Literal['halves', 'add', 'sub', 'mult', 'div'] = ...,
        low: float | None = ..., cmin: float | None = ..., high: float | None = ..., cmax: float | None = ...,
        picture: _Out = ..., o: _Out = ..., matrix: _Out = ..., xpm: _Out = ..., settings: _Out = ..., do: _Out = ...
    ) -> None: ...
    def _results(self) -> _Xpm2psResults: ...

__all__ = [
    'Anaeig', 'Analyze', 'Angle', 'Check', 'Cluster', 'Contacts', 'ConvertTpr', 'ConvertTrj', 'Covar', 'Density',
    'Densmap', 'Densorder', 'Dipoles', 'Distance', 'DoDssp', 'Dssp', 'Editconf', 'Eneconv', 'Energy', 'ExtractCluster',
    'Gangle', 'Gyrate', 'GyrateLegacy', 'Hbond', 'Hbond2024', 'HbondLegacy', 'MakeNdx', 'Mdmat', 'Membrane', 'Mindist',
    'MkAngndx', 'Msd', 'Order', 'Pairdist', 'Potential', 'Rama', 'Rdf', 'Report', 'Rms', 'Rmsdist', 'Rmsf', 'Rotacf',
    'Sasa', 'Select', 'Sham', 'Spatial', 'Tcaf', 'Traj', 'Trajectory', 'Trjcat', 'Trjconv', 'Velacc', 'View',
    'Viscosity', 'Wheel', 'Xpm2ps'
]
