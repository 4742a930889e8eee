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
from selana.tools.files.convert_tpr import ConvertTpr as _ConvertTpr
from selana.tools.files.convert_trj import ConvertTrj as _ConvertTrj
from selana.tools.modes.covar import Covar as _Covar
from selana.tools.interfaces.density import Density as _Density
from selana.tools.interfaces.densorder import Densorder as _Densorder
from selana.tools.relaxation.dipoles import Dipoles as _Dipoles
from selana.tools.core.distance import Distance as _Distance
from selana.tools.protein.do_dssp import DoDssp as _DoDssp
from selana.tools.protein.dssp import Dssp as _Dssp
from selana.tools.files.editconf import Editconf as _Editconf
from selana.tools.files.eneconv import Eneconv as _Eneconv
from selana.tools.series.energy import Energy as _Energy
from selana.tools.core.gangle import Gangle as _Gangle
from selana.tools.shape.gyrate import Gyrate as _Gyrate
from selana.tools.shape.gyrate_legacy import GyrateLegacy as _GyrateLegacy
from selana.tools.hbonds.hbond import Hbond as _Hbond
from selana.tools.hbonds.hbond_2024 import Hbond2024 as _Hbond2024
from selana.tools.hbonds.hbond_legacy import HbondLegacy as _HbondLegacy
from selana.tools.index.make_ndx import MakeNdx as _MakeNdx
from selana.tools.contacts.mdmat import Mdmat as _Mdmat
from selana.tools.contacts.mindist import Mindist as _Mindist
from selana.tools.index.mk_angndx import MkAngndx as _MkAngndx
from selana.tools.motion.msd import Msd as _Msd
from selana.tools.interfaces.order import Order as _Order
from selana.tools.core.pairdist import Pairdist as _Pairdist
from selana.tools.interfaces.potential import Potential as _Potential
from selana.tools.protein.rama import Rama as _Rama
from selana.tools.contacts.rdf import Rdf as _Rdf
from selana.tools.shape.rms import Rms as _Rms
from selana.tools.shape.rmsdist import Rmsdist as _Rmsdist
from selana.tools.shape.rmsf import Rmsf as _Rmsf
from selana.tools.relaxation.rotacf import Rotacf as _Rotacf
from selana.tools.contacts.sasa import Sasa as _Sasa
from selana.tools.core.select import Select as _Select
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
    rmpbc: bool
    pbc: bool
    selrpos: Literal['atom', 'res_com', 'res_cog', 'mol_com', 'mol_cog', 'whole_res_com', 'whole_res_cog', 'whole_mol_com', 'whole_mol_cog', 'part_res_com', 'part_res_cog', 'part_mol_com', 'part_mol_cog', 'dyn_res_com', 'dyn_res_cog', 'dyn_mol_com', 'dyn_mol_cog']
    seltype: Literal['atom', 'res_com', 'res_cog', 'mol_com', 'mol_cog', 'whole_res_com', 'whole_res_cog', 'whole_mol_com', 'whole_mol_cog', 'part_res_com', 'part_res_cog', 'part_mol_com', 'part_mol_cog', 'dyn_res_com', 'dyn_res_cog', 'dyn_mol_com', 'dyn_mol_cog']
    cluster: _Atoms | None

class _AnaeigResults(_.Results):
    comp: _.Table; over: _.Table; inpr: _.Matrix; rmsf: _.Table; proj: _.Table; plane: _.Table; space: _.Structure
    filt: _.Structure; extr: _.Structure
class Anaeig(_Anaeig):
    def __init__(
        self, *, fitsel: _Atoms | None = ..., sel: _Atoms | None = ..., dihedrals: _Atoms | Sequence[_Atoms] = ...,
        skip: int = ..., max: float = ..., nframes: int = ..., split: bool = ..., v: _In = ..., v2: _In | None = ...,
        eig: _In | None = ..., eig2: _In | None = ..., first: int = ..., last: int = ...,
        vectors: int | Sequence[int] = ..., entropy: bool = ..., temp: float = ..., nevskip: int = ...,
        comp: _Out = ..., over: _Out = ..., inpr: _Out = ..., rmsf: _Out = ..., proj: _Out = ..., plane: _Out = ...,
        space: _Out = ..., filt: _Out = ..., extr: _Out = ..., **shared: Unpack[_Shared]
    ) -> None: ...
    def _results(self) -> _AnaeigResults: ...

class _AnalyzeResults(_.Results):
    ac: _.Table; xc: _.Table; msd: _.Table; cc: _.Table; dist: _.Table; av: _.Table; ee: _.Table; bal: _.Table
    gem: _.Table; fitted: _.Table; g: _.Text
class Analyze(_Analyze):
    def __init__(
        self, *, f: _In = ..., time: bool = ..., b: float | None = ..., e: float | None = ...,
        tu: Literal['fs', 'ps', 'ns', 'us', 'ms', 's'] | None = ..., n: int = ..., d: bool = ..., dp: int = ...,
        bw: float = ..., errbar: Literal['none', 'stddev', 'error', '90'] = ..., integrate: bool = ...,
        aver_start: float = ..., xydy: bool = ..., regression: bool = ..., power: bool = ..., filter: float = ...,
        subav: bool = ..., oneacf: bool = ..., xcset: int = ..., smooth: float = ..., fit_begin: float = ...,
        beginfit: float = ..., fit_end: float = ..., endfit: float = ..., nbmin: int = ..., resol: int = ...,
        eeexpfit: bool = ..., eenlc: bool = ..., eefitac: bool = ..., luzar: bool = ..., temp: float = ...,
        fitstart: float = ..., fitend: float = ..., nbalexp: int = ..., baltime: float = ..., rcut: float = ...,
        D: float = ..., most_lags: int = ..., acflen: int = ..., normalize: bool = ...,
        legendre_order: Literal[0, 1, 2, 3] = ..., P: Literal[0, 1, 2, 3] = ...,
        origins: Literal['all', 'fixed', 'blocks'] = ..., lag_stride: int = ..., ncskip: int = ...,
        fit_function: Literal['none', 'exp', 'aexp', 'exp_exp', 'exp5', 'exp7', 'exp9', 'vac'] = ...,
        fitfn: Literal['none', 'exp', 'aexp', 'exp_exp', 'exp5', 'exp7', 'exp9', 'vac'] = ..., ac: _Out = ...,
        xc: _Out = ..., msd: _Out = ..., cc: _Out = ..., dist: _Out = ..., av: _Out = ..., ee: _Out = ...,
        bal: _Out = ..., gem: _Out = ..., fitted: _Out = ..., g: _Out = ...
    ) -> None: ...
    def _results(self) -> _AnalyzeResults: ...

class _AngleResults(_.Results):
    od: _.Table; ov: _.Table; of: _.Table; ot: _.Table; oh: _.Table; oc: _.Table; or_: _.Structure
class Angle(_Angle):
    def __init__(
        self, *, sel: _Atoms = ..., type: Literal['angle', 'dihedral', 'improper', 'ryckaert-bellemans'] = ...,
        convention: Literal['biochemical', 'polymer'] = ..., all: bool = ..., binwidth: float = ...,
        periodic: bool = ..., chandler: bool = ..., avercorr: bool = ..., most_lags: int = ..., acflen: int = ...,
        normalize: bool = ..., legendre_order: Literal[0, 1, 2, 3] = ..., P: Literal[0, 1, 2, 3] = ...,
        origins: Literal['all', 'fixed', 'blocks'] = ..., lag_stride: int = ..., ncskip: int = ...,
        fit_function: Literal['none', 'exp', 'aexp', 'exp_exp', 'exp5', 'exp7', 'exp9', 'vac'] = ...,
        fitfn: Literal['none', 'exp', 'aexp', 'exp_exp', 'exp5', 'exp7', 'exp9', 'vac'] = ..., fit_begin: float = ...,
        beginfit: float = ..., fit_end: float = ..., endfit: float = ..., od: _Out = ..., ov: _Out = ...,
        of: _Out = ..., ot: _Out = ..., oh: _Out = ..., oc: _Out = ..., or_: _Out = ..., **shared: Unpack[_Shared]
    ) -> None: ...
    def _results(self) -> _AngleResults: ...

class _CheckResults(_.Results):
    ...
class Check(_Check):
    def __init__(
        self, *, f: _In | None = ..., f2: _In | None = ..., s1: _In | None = ..., s2: _In | None = ...,
        c: _In | None = ..., e: _In | None = ..., e2: _In | None = ..., n: _In | None = ..., vdwfac: float = ...,
        bonlo: float = ..., bonhi: float = ..., rmsd: bool = ..., tol: float = ..., abstol: float = ...,
        lastener: str | None = ..., maxlines: int = ...
    ) -> None: ...
    def _results(self) -> _CheckResults: ...

class _ConvertTprResults(_.Results):
    o: _.Result
class ConvertTpr(_ConvertTpr):
    def __init__(
        self, *, s: _In = ..., n: _In | None = ..., sel: _Atoms = ..., merge: bool = ..., nsteps: int | None = ...,
        o: _Out = ...
    ) -> None: ...
    def _results(self) -> _ConvertTprResults: ...

class _ConvertTrjResults(_.Results):
    o: _.Structure
class ConvertTrj(_ConvertTrj):
    def __init__(
        self, *, select: _Atoms | None = ..., vel: Literal['preserved-if-present', 'always', 'never'] = ...,
        force: Literal['preserved-if-present', 'always', 'never'] = ...,
        atoms: Literal['preserved-if-present', 'always-from-structure', 'never', 'always'] = ...,
        precision: int | None = ..., starttime: float | None = ..., timestep: float | None = ...,
        box: float | Sequence[float] = ..., o: _Out = ..., **shared: Unpack[_Shared]
    ) -> None: ...
    def _results(self) -> _ConvertTrjResults: ...

class _CovarResults(_.Results):
    o: _.Table; v: _.Structure; av: _.Structure; log: _.Text; ascii: _.Text; xpm: _.Matrix; xpma: _.Matrix
    proj: _.Table; plane: _.Table
class Covar(_Covar):
    def __init__(
        self, *, fitsel: _Atoms | None = ..., sel: _Atoms | None = ..., dihedrals: _Atoms | Sequence[_Atoms] = ...,
        fit: bool = ..., ref: bool = ..., mwa: bool = ..., last: int = ..., nproj: int = ..., o: _Out = ...,
        v: _Out = ..., av: _Out = ..., log: _Out = ..., ascii: _Out = ..., xpm: _Out = ..., xpma: _Out = ...,
        proj: _Out = ..., plane: _Out = ..., **shared: Unpack[_Shared]
    ) -> None: ...
    def _results(self) -> _CovarResults: ...

class _DensityResults(_.Results):
    o: _.Table
class Density(_Density):
    def __init__(
        self, *, dens: Literal['mass', 'number', 'charge', 'electron'] = ..., ei: _In = ...,
        sel: _Atoms | Sequence[_Atoms] = ..., centersel: _Atoms | None = ..., ng: int = ...,
        d: Literal['x', 'y', 'z'] = ..., sl: int = ..., center: bool = ..., symm: bool = ..., o: _Out = ...,
        **shared: Unpack[_Shared]
    ) -> None: ...
    def _results(self) -> _DensityResults: ...

class _DensorderResults(_.Results):
    o: _.Result; or_: _.Text; og: _.Matrix; Spect: _.Text
class Densorder(_Densorder):
    def __init__(
        self, *, sel: _Atoms = ..., axis: Literal['x', 'y', 'z'] = ..., bw: float = ..., bwn: float = ...,
        one_d: bool = ..., order: int = ..., method: Literal['bisect', 'functional'] = ..., d1: float = ...,
        d2: float = ..., tblock: int = ..., nlevel: int = ..., o: _Out = ..., or_: _Out = ..., og: _Out = ...,
        Spect: _Out = ..., **shared: Unpack[_Shared]
    ) -> None: ...
    def _results(self) -> _DensorderResults: ...

class _DipolesResults(_.Results):
    o: _.Table; eps: _.Table; a: _.Table; d: _.Table; c: _.Table; g: _.Table; adip: _.Table; cos: _.Table
    cmap: _.Matrix; slab: _.Table
class Dipoles(_Dipoles):
    def __init__(
        self, *, sel: _Atoms = ..., sel2: _Atoms | None = ..., mu: float = ..., mumax: float = ...,
        epsilonRF: float = ..., temp: float = ..., skip: int = ...,
        corr: Literal['none', 'mol', 'molsep', 'total'] = ..., pairs: bool = ..., quad: bool = ...,
        ncos: Literal[1, 2] = ..., axis: Literal['X', 'Y', 'Z'] = ..., sl: int = ..., gkratom: int = ...,
        gkratom2: int = ..., rcmax: float = ..., phi: bool = ..., nlevels: int = ..., ndegrees: int = ...,
        most_lags: int = ..., acflen: int = ..., normalize: bool = ..., legendre_order: Literal[0, 1, 2, 3] = ...,
        P: Literal[0, 1, 2, 3] = ..., origins: Literal['all', 'fixed', 'blocks'] = ..., lag_stride: int = ...,
        ncskip: int = ...,
        fit_function: Literal['none', 'exp', 'aexp', 'exp_exp', 'exp5', 'exp7', 'exp9', 'vac'] = ...,
        fitfn: Literal['none', 'exp', 'aexp', 'exp_exp', 'exp5', 'exp7', 'exp9', 'vac'] = ..., fit_begin: float = ...,
        beginfit: float = ..., fit_end: float = ..., endfit: float = ..., o: _Out = ..., eps: _Out = ...,
        a: _Out = ..., d: _Out = ..., c: _Out = ..., g: _Out = ..., adip: _Out = ..., cos: _Out = ...,
        cmap: _Out = ..., slab: _Out = ..., **shared: Unpack[_Shared]
    ) -> None: ...
    def _results(self) -> _DipolesResults: ...

class _DistanceResults(_.Results):
    oav: _.Table; oall: _.Table; oxyz: _.Table; oh: _.Table; oallstat: _.Table
class Distance(_Distance):
    def __init__(
        self, *, select: _Atoms | Sequence[_Atoms] = ..., len: float = ..., tol: float = ..., binw: float = ...,
        oav: _Out = ..., oall: _Out = ..., oxyz: _Out = ..., oh: _Out = ..., oallstat: _Out = ...,
        **shared: Unpack[_Shared]
    ) -> None: ...
    def _results(self) -> _DistanceResults: ...

class _DoDsspResults(_.Results):
    o: _.Matrix; sc: _.Table; ssdump: _.Text; a: _.Matrix; ta: _.Table; aa: _.Table
class DoDssp(_DoDssp):
    def __init__(
        self, *, sel: _Atoms = ..., map: _In | None = ..., sss: str = ..., ver: Literal[1, 2, 3, 4] = ...,
        o: _Out = ..., sc: _Out = ..., ssdump: _Out = ..., a: _Out = ..., ta: _Out = ..., aa: _Out = ...,
        **shared: Unpack[_Shared]
    ) -> None: ...
    def _results(self) -> _DoDsspResults: ...

class _DsspResults(_.Results):
    o: _.Matrix; num: _.Table
class Dssp(_Dssp):
    def __init__(
        self, *, sel: _Atoms = ..., hmode: Literal['gromacs', 'dssp'] = ...,
        hbond: Literal['energy', 'geometry'] = ..., nb: bool = ..., cutoff: float = ..., clear: bool = ...,
        pihelix: bool = ..., polypro: bool = ..., ppstretch: Literal['shortened', 'default'] = ..., o: _Out = ...,
        num: _Out = ..., **shared: Unpack[_Shared]
    ) -> None: ...
    def _results(self) -> _DsspResults: ...

class _EditconfResults(_.Results):
    o: _.Structure
class Editconf(_Editconf):
    def __init__(
        self, *, f: _In = ..., n: _In | None = ..., bf: _In | None = ..., ndef: bool = ..., sel: _Atoms | None = ...,
        sizesel: _Atoms | None = ..., princsel: _Atoms | None = ..., alignsel: _Atoms | None = ...,
        transsel: _Atoms | None = ..., bt: Literal['triclinic', 'cubic', 'dodecahedron', 'octahedron'] = ...,
        box: float | Sequence[float] = ..., angles: float | Sequence[float] = ..., d: float | None = ...,
        c: bool = ..., center: float | Sequence[float] = ..., align: float | Sequence[float] = ...,
        aligncenter: float | Sequence[float] = ..., translate: float | Sequence[float] = ...,
        rotate: float | Sequence[float] = ..., princ: bool = ..., scale: float | Sequence[float] = ...,
        density: float | None = ..., pbc: bool = ..., resnr: int = ..., label: str | None = ..., atom: bool = ...,
        legend: bool = ..., conect: bool = ..., o: _Out = ...
    ) -> None: ...
    def _results(self) -> _EditconfResults: ...

class _EneconvResults(_.Results):
    o: _.Result
class Eneconv(_Eneconv):
    def __init__(
        self, *, f: _In | Sequence[_In] = ..., b: float | None = ..., e: float | None = ..., dt: float = ...,
        offset: float = ..., settime: bool = ..., starts: str | Sequence[str] = ..., sort: bool = ...,
        common: bool = ..., rmdh: bool = ..., scalefac: float = ..., terms: str | Sequence[str] = ...,
        error: bool = ..., o: _Out = ...
    ) -> None: ...
    def _results(self) -> _EneconvResults: ...

class _EnergyResults(_.Results):
    o: _.Table; corr: _.Table; vis: _.Table; evisco: _.Table; eviscoi: _.Table; ravg: _.Table
class Energy(_Energy):
    def __init__(
        self, *, terms: str | Sequence[str] = ..., f2: _In | None = ..., sum: bool = ..., nmol: int = ...,
        zero: float = ..., dp: bool = ..., aver: bool = ..., nbmin: int = ..., nbmax: int = ...,
        fluct_props: bool = ..., driftcorr: bool = ..., fluc: bool = ..., fee: bool = ..., fetemp: float = ...,
        most_lags: int = ..., acflen: int = ..., normalize: bool = ..., legendre_order: Literal[0, 1, 2, 3] = ...,
        P: Literal[0, 1, 2, 3] = ..., origins: Literal['all', 'fixed', 'blocks'] = ..., lag_stride: int = ...,
        ncskip: int = ...,
        fit_function: Literal['none', 'exp', 'aexp', 'exp_exp', 'exp5', 'exp7', 'exp9', 'vac'] = ...,
        fitfn: Literal['none', 'exp', 'aexp', 'exp_exp', 'exp5', 'exp7', 'exp9', 'vac'] = ..., fit_begin: float = ...,
        beginfit: float = ..., fit_end: float = ..., endfit: float = ..., f: _In | Sequence[_In] = ...,
        s: _In | None = ..., volume: float | None = ..., b: float | None = ..., e: float | None = ..., o: _Out = ...,
        corr: _Out = ..., vis: _Out = ..., evisco: _Out = ..., eviscoi: _Out = ..., ravg: _Out = ...
    ) -> None: ...
    def _results(self) -> _EnergyResults: ...

class _GangleResults(_.Results):
    oav: _.Table; oall: _.Table; oh: _.Table
class Gangle(_Gangle):
    def __init__(
        self, *, group1: _Atoms | Sequence[_Atoms] = ..., group2: _Atoms | Sequence[_Atoms] = ...,
        g1: Literal['angle', 'dihedral', 'vector', 'plane'] = ...,
        g2: Literal['none', 'vector', 'plane', 't0', 'z', 'sphnorm'] = ..., binw: float = ..., oav: _Out = ...,
        oall: _Out = ..., oh: _Out = ..., **shared: Unpack[_Shared]
    ) -> None: ...
    def _results(self) -> _GangleResults: ...

class _GyrateResults(_.Results):
    o: _.Table; acf: _.Table
class Gyrate(_Gyrate):
    def __init__(
        self, *, mode: Literal['mass', 'charge', 'geometry'] = ..., sel: _Atoms = ..., nmol: int = ..., q: bool = ...,
        p: bool = ..., moi: bool = ..., nz: int = ..., most_lags: int = ..., acflen: int = ..., normalize: bool = ...,
        legendre_order: Literal[0, 1, 2, 3] = ..., P: Literal[0, 1, 2, 3] = ...,
        origins: Literal['all', 'fixed', 'blocks'] = ..., lag_stride: int = ..., ncskip: int = ...,
        fit_function: Literal['none', 'exp', 'aexp', 'exp_exp', 'exp5', 'exp7', 'exp9', 'vac'] = ...,
        fitfn: Literal['none', 'exp', 'aexp', 'exp_exp', 'exp5', 'exp7', 'exp9', 'vac'] = ..., fit_begin: float = ...,
        beginfit: float = ..., fit_end: float = ..., endfit: float = ..., o: _Out = ..., acf: _Out = ...,
        **shared: Unpack[_Shared]
    ) -> None: ...
    def _results(self) -> _GyrateResults: ...

class _GyrateLegacyResults(_.Results):
    o: _.Table; acf: _.Table
class GyrateLegacy(_GyrateLegacy):
    def __init__(
        self, *, sel: _Atoms = ..., nmol: int = ..., q: bool = ..., p: bool = ..., moi: bool = ..., nz: int = ...,
        most_lags: int = ..., acflen: int = ..., normalize: bool = ..., legendre_order: Literal[0, 1, 2, 3] = ...,
        P: Literal[0, 1, 2, 3] = ..., origins: Literal['all', 'fixed', 'blocks'] = ..., lag_stride: int = ...,
        ncskip: int = ...,
        fit_function: Literal['none', 'exp', 'aexp', 'exp_exp', 'exp5', 'exp7', 'exp9', 'vac'] = ...,
        fitfn: Literal['none', 'exp', 'aexp', 'exp_exp', 'exp5', 'exp7', 'exp9', 'vac'] = ..., fit_begin: float = ...,
        beginfit: float = ..., fit_end: float = ..., endfit: float = ..., o: _Out = ..., acf: _Out = ...,
        **shared: Unpack[_Shared]
    ) -> None: ...
    def _results(self) -> _GyrateLegacyResults: ...

class _HbondResults(_.Results):
    num: _.Table; dist: _.Table; ang: _.Table; hx: _.Table; dan: _.Table; don: _.Table; nhbdist: _.Table; ac: _.Table
    life: _.Table; hbm: _.Matrix; hbn: _.IndexGroups; g: _.Text; occ: _.Records
class Hbond(_Hbond):
    def __init__(
        self, *, triplets: _Atoms | None = ..., de: str | Sequence[str] = ..., ae: str | Sequence[str] = ...,
        nitacc: bool = ..., donors: _Atoms | None = ..., acceptors: _Atoms | None = ..., da: bool = ...,
        contact: bool = ..., r2: float = ..., shell: float = ..., centre: _Atoms | None = ..., ins: bool = ...,
        solvent: _Atoms | None = ..., abin: float = ..., rbin: float = ..., fitstart: float = ...,
        fitend: float | None = ..., temp: float = ..., most_lags: int = ..., acflen: int = ..., normalize: bool = ...,
        legendre_order: Literal[0, 1, 2, 3] = ..., P: Literal[0, 1, 2, 3] = ...,
        origins: Literal['all', 'fixed', 'blocks'] = ..., lag_stride: int = ..., ncskip: int = ...,
        fit_function: Literal['none', 'exp', 'aexp', 'exp_exp', 'exp5', 'exp7', 'exp9', 'vac'] = ...,
        fitfn: Literal['none', 'exp', 'aexp', 'exp_exp', 'exp5', 'exp7', 'exp9', 'vac'] = ..., fit_begin: float = ...,
        beginfit: float = ..., fit_end: float = ..., endfit: float = ..., ref: _Atoms = ..., sel: _Atoms = ...,
        r: float = ..., a: float = ..., merge: bool = ..., max_hb: float = ..., num: _Out = ..., dist: _Out = ...,
        ang: _Out = ..., hx: _Out = ..., dan: _Out = ..., don: _Out = ..., nhbdist: _Out = ..., ac: _Out = ...,
        life: _Out = ..., hbm: _Out = ..., hbn: _Out = ..., g: _Out = ..., occ: _Out = ..., **shared: Unpack[_Shared]
    ) -> None: ...
    def _results(self) -> _HbondResults: ...

class _Hbond2024Results(_.Results):
    dist: _.Table; ang: _.Table; hx: _.Table; don: _.Table; nhbdist: _.Table; ac: _.Table; life: _.Table
    hbm: _.Matrix; hbn: _.IndexGroups; g: _.Text; occ: _.Records; o: _.IndexGroups; num: _.Table; dan: _.Table
class Hbond2024(_Hbond2024):
    def __init__(
        self, *, r: _Atoms = ..., t: _Atoms = ..., hbr: float = ..., hba: float = ..., cutoff: float | None = ...,
        m: bool = ..., pf: bool = ..., an: bool = ..., triplets: _Atoms | None = ..., de: str | Sequence[str] = ...,
        ae: str | Sequence[str] = ..., nitacc: bool = ..., donors: _Atoms | None = ..., acceptors: _Atoms | None = ...,
        da: bool = ..., contact: bool = ..., r2: float = ..., shell: float = ..., centre: _Atoms | None = ...,
        ins: bool = ..., solvent: _Atoms | None = ..., abin: float = ..., rbin: float = ..., fitstart: float = ...,
        fitend: float | None = ..., temp: float = ..., most_lags: int = ..., acflen: int = ..., normalize: bool = ...,
        legendre_order: Literal[0, 1, 2, 3] = ..., P: Literal[0, 1, 2, 3] = ...,
        origins: Literal['all', 'fixed', 'blocks'] = ..., lag_stride: int = ..., ncskip: int = ...,
        fit_function: Literal['none', 'exp', 'aexp', 'exp_exp', 'exp5', 'exp7', 'exp9', 'vac'] = ...,
        fitfn: Literal['none', 'exp', 'aexp', 'exp_exp', 'exp5', 'exp7', 'exp9', 'vac'] = ..., fit_begin: float = ...,
        beginfit: float = ..., fit_end: float = ..., endfit: float = ..., dist: _Out = ..., ang: _Out = ...,
        hx: _Out = ..., don: _Out = ..., nhbdist: _Out = ..., ac: _Out = ..., life: _Out = ..., hbm: _Out = ...,
        hbn: _Out = ..., g: _Out = ..., occ: _Out = ..., o: _Out = ..., num: _Out = ..., dan: _Out = ...,
        **shared: Unpack[_Shared]
    ) -> None: ...
    def _results(self) -> _Hbond2024Results: ...

class _HbondLegacyResults(_.Results):
    num: _.Table; dist: _.Table; ang: _.Table; hx: _.Table; dan: _.Table; don: _.Table; nhbdist: _.Table; ac: _.Table
    life: _.Table; hbm: _.Matrix; hbn: _.IndexGroups; g: _.Text; occ: _.Records
class HbondLegacy(_HbondLegacy):
    def __init__(
        self, *, ref: _Atoms = ..., sel: _Atoms = ..., r: float = ..., a: float = ..., merge: bool = ...,
        max_hb: float = ..., triplets: _Atoms | None = ..., de: str | Sequence[str] = ...,
        ae: str | Sequence[str] = ..., nitacc: bool = ..., donors: _Atoms | None = ..., acceptors: _Atoms | None = ...,
        da: bool = ..., contact: bool = ..., r2: float = ..., shell: float = ..., centre: _Atoms | None = ...,
        ins: bool = ..., solvent: _Atoms | None = ..., abin: float = ..., rbin: float = ..., fitstart: float = ...,
        fitend: float | None = ..., temp: float = ..., most_lags: int = ..., acflen: int = ..., normalize: bool = ...,
        legendre_order: Literal[0, 1, 2, 3] = ..., P: Literal[0, 1, 2, 3] = ...,
        origins: Literal['all', 'fixed', 'blocks'] = ..., lag_stride: int = ..., ncskip: int = ...,
        fit_function: Literal['none', 'exp', 'aexp', 'exp_exp', 'exp5', 'exp7', 'exp9', 'vac'] = ...,
        fitfn: Literal['none', 'exp', 'aexp', 'exp_exp', 'exp5', 'exp7', 'exp9', 'vac'] = ..., fit_begin: float = ...,
        beginfit: float = ..., fit_end: float = ..., endfit: float = ..., num: _Out = ..., dist: _Out = ...,
        ang: _Out = ..., hx: _Out = ..., dan: _Out = ..., don: _Out = ..., nhbdist: _Out = ..., ac: _Out = ...,
        life: _Out = ..., hbm: _Out = ..., hbn: _Out = ..., g: _Out = ..., occ: _Out = ..., **shared: Unpack[_Shared]
    ) -> None: ...
    def _results(self) -> _HbondLegacyResults: ...

class _MakeNdxResults(_.Results):
    o: _.IndexGroups
class MakeNdx(_MakeNdx):
    def __init__(
        self, *, f: _In | None = ..., n: _In | Sequence[_In] = ..., commands: str | Sequence[str] = ...,
        natoms: int | None = ..., twin: bool = ..., verbose: bool = ..., o: _Out = ...
    ) -> None: ...
    def _results(self) -> _MakeNdxResults: ...

class _MdmatResults(_.Results):
    mean: _.Matrix; frames: _.Matrix; no: _.Table
class Mdmat(_Mdmat):
    def __init__(
        self, *, sel: _Atoms = ..., t: float = ..., nlevels: int = ..., mean: _Out = ..., frames: _Out = ...,
        no: _Out = ..., **shared: Unpack[_Shared]
    ) -> None: ...
    def _results(self) -> _MdmatResults: ...

class _MindistResults(_.Results):
    od: _.Table; on: _.Table; o: _.Table; ox: _.Structure; or_: _.Table
class Mindist(_Mindist):
    def __init__(
        self, *, ref: _Atoms | None = ..., sel: _Atoms | Sequence[_Atoms] = ..., ng: int = ..., matrix: bool = ...,
        max: bool = ..., d: float = ..., group: bool = ..., pi: bool = ..., split: bool = ..., respertime: bool = ...,
        printresname: bool = ..., od: _Out = ..., on: _Out = ..., o: _Out = ..., ox: _Out = ..., or_: _Out = ...,
        **shared: Unpack[_Shared]
    ) -> None: ...
    def _results(self) -> _MindistResults: ...

class _MkAngndxResults(_.Results):
    n: _.IndexGroups
class MkAngndx(_MkAngndx):
    def __init__(
        self, *, s: _In = ..., type: Literal['angle', 'dihedral', 'improper', 'ryckaert-bellemans'] = ...,
        hyd: bool = ..., hq: float = ..., n: _Out = ...
    ) -> None: ...
    def _results(self) -> _MkAngndxResults: ...

class _MsdResults(_.Results):
    o: _.Table; mol: _.Table
class Msd(_Msd):
    def __init__(
        self, *, sel: _Atoms | Sequence[_Atoms] = ..., type: Literal['x', 'y', 'z', 'unused', 'no'] = ...,
        lateral: Literal['x', 'y', 'z', 'unused', 'no'] = ..., ten: bool = ..., trestart: float = ...,
        maxtau: float | None = ..., beginfit: float = ..., endfit: float = ..., mw: bool = ..., rmcomm: bool = ...,
        drift: _Atoms | None = ..., ngroup: int | None = ..., o: _Out = ..., mol: _Out = ..., **shared: Unpack[_Shared]
    ) -> None: ...
    def _results(self) -> _MsdResults: ...

class _OrderResults(_.Results):
    Sg: _.Table; Sk: _.Table; Sgsl: _.Table; Sksl: _.Table; o: _.Table; od: _.Table; os: _.Table; ob: _.Structure
class Order(_Order):
    def __init__(
        self, *, carbons: _Atoms | Sequence[_Atoms] = ..., radialsel: _Atoms | None = ..., ref: _Atoms | None = ...,
        nr: _In | None = ..., ch: bool = ..., szonly: bool = ..., permolecule: bool = ..., radial: bool = ...,
        calcdist: bool = ..., sel: _Atoms = ..., d: Literal['x', 'y', 'z'] = ..., sl: int = ..., Sg: _Out = ...,
        Sk: _Out = ..., Sgsl: _Out = ..., Sksl: _Out = ..., o: _Out = ..., od: _Out = ..., os: _Out = ...,
        ob: _Out = ..., **shared: Unpack[_Shared]
    ) -> None: ...
    def _results(self) -> _OrderResults: ...

class _PairdistResults(_.Results):
    o: _.Table
class Pairdist(_Pairdist):
    def __init__(
        self, *, ref: _Atoms = ..., sel: _Atoms | Sequence[_Atoms] = ..., cutoff: float = ...,
        type: Literal['min', 'max'] = ..., refgrouping: Literal['all', 'res', 'mol', 'none'] = ...,
        selgrouping: Literal['all', 'res', 'mol', 'none'] = ..., o: _Out = ..., **shared: Unpack[_Shared]
    ) -> None: ...
    def _results(self) -> _PairdistResults: ...

class _PotentialResults(_.Results):
    o: _.Table; oc: _.Table; of: _.Table
class Potential(_Potential):
    def __init__(
        self, *, sl: int = ..., cb: int = ..., ce: int = ..., tz: float = ..., spherical: bool = ...,
        correct: bool = ..., sel: _Atoms | Sequence[_Atoms] = ..., centersel: _Atoms | None = ..., ng: int = ...,
        d: Literal['x', 'y', 'z'] = ..., center: bool = ..., symm: bool = ..., o: _Out = ..., oc: _Out = ...,
        of: _Out = ..., **shared: Unpack[_Shared]
    ) -> None: ...
    def _results(self) -> _PotentialResults: ...

class _RamaResults(_.Results):
    o: _.Table
class Rama(_Rama):
    def __init__(
        self, *, sel: _Atoms | None = ..., o: _Out = ..., **shared: Unpack[_Shared]
    ) -> None: ...
    def _results(self) -> _RamaResults: ...

class _RdfResults(_.Results):
    o: _.Table; cn: _.Table; oa: _.Matrix
class Rdf(_Rdf):
    def __init__(
        self, *, ref: _Atoms = ..., sel: _Atoms | Sequence[_Atoms] = ..., bin: float = ...,
        norm: Literal['rdf', 'number_density', 'none'] = ..., xy: bool = ..., excl: bool = ..., cut: float = ...,
        rmax: float = ..., surf: Literal['no', 'mol', 'res'] = ..., axis: float | Sequence[float] = ...,
        abin: float = ..., o: _Out = ..., cn: _Out = ..., oa: _Out = ..., **shared: Unpack[_Shared]
    ) -> None: ...
    def _results(self) -> _RdfResults: ...

class _RmsResults(_.Results):
    m: _.Matrix; bin: _.Result; dist: _.Table; bm: _.Matrix; o: _.Table; mir: _.Table; a: _.Table; oa: _.Table
class Rms(_Rms):
    def __init__(
        self, *, fitsel: _Atoms = ..., sel: _Atoms | Sequence[_Atoms] = ..., ng: int = ...,
        what: Literal['rmsd', 'rho', 'rhosc'] = ..., fit: Literal['rot+trans', 'translation', 'none'] = ...,
        mw: bool = ..., prev: int = ..., split: bool = ..., f2: _In | None = ..., skip: int = ...,
        skip2: int | None = ..., fitall: bool = ..., max: float = ..., min: float = ..., bmax: float = ...,
        bmin: float = ..., nlevels: int = ..., m: _Out = ..., bin: _Out = ..., dist: _Out = ..., bm: _Out = ...,
        o: _Out = ..., mir: _Out = ..., a: _Out = ..., oa: _Out = ..., **shared: Unpack[_Shared]
    ) -> None: ...
    def _results(self) -> _RmsResults: ...

class _RmsdistResults(_.Results):
    o: _.Table; rms: _.Matrix; scl: _.Matrix; mean: _.Matrix; nmr3: _.Matrix; nmr6: _.Matrix; noe: _.Text
class Rmsdist(_Rmsdist):
    def __init__(
        self, *, sel: _Atoms = ..., equiv: _In | None = ..., sumh: bool = ..., nlevels: int = ..., max: float = ...,
        o: _Out = ..., rms: _Out = ..., scl: _Out = ..., mean: _Out = ..., nmr3: _Out = ..., nmr6: _Out = ...,
        noe: _Out = ..., **shared: Unpack[_Shared]
    ) -> None: ...
    def _results(self) -> _RmsdistResults: ...

class _RmsfResults(_.Results):
    o: _.Table; od: _.Table; oq: _.Structure; ox: _.Structure; oc: _.Table; dir: _.Text
class Rmsf(_Rmsf):
    def __init__(
        self, *, sel: _Atoms = ..., fitsel: _Atoms | None = ..., q: _In | None = ..., res: bool = ...,
        aniso: bool = ..., fit: bool = ..., o: _Out = ..., od: _Out = ..., oq: _Out = ..., ox: _Out = ...,
        oc: _Out = ..., dir: _Out = ..., **shared: Unpack[_Shared]
    ) -> None: ...
    def _results(self) -> _RmsfResults: ...

class _RotacfResults(_.Results):
    o: _.Table
class Rotacf(_Rotacf):
    def __init__(
        self, *, sel: _Atoms = ..., d: bool = ..., aver: bool = ..., most_lags: int = ..., acflen: int = ...,
        normalize: bool = ..., legendre_order: Literal[0, 1, 2, 3] = ..., P: Literal[0, 1, 2, 3] = ...,
        origins: Literal['all', 'fixed', 'blocks'] = ..., lag_stride: int = ..., ncskip: int = ...,
        fit_function: Literal['none', 'exp', 'aexp', 'exp_exp', 'exp5', 'exp7', 'exp9', 'vac'] = ...,
        fitfn: Literal['none', 'exp', 'aexp', 'exp_exp', 'exp5', 'exp7', 'exp9', 'vac'] = ..., fit_begin: float = ...,
        beginfit: float = ..., fit_end: float = ..., endfit: float = ..., o: _Out = ..., **shared: Unpack[_Shared]
    ) -> None: ...
    def _results(self) -> _RotacfResults: ...

class _SasaResults(_.Results):
    o: _.Table; odg: _.Table; or_: _.Table; oa: _.Table; tv: _.Table; q: _.Structure
class Sasa(_Sasa):
    def __init__(
        self, *, surface: _Atoms = ..., output: _Atoms | Sequence[_Atoms] = ..., probe: float = ..., ndots: int = ...,
        radii: _In | None = ..., prot: bool = ..., dgs: float = ..., o: _Out = ..., odg: _Out = ..., or_: _Out = ...,
        oa: _Out = ..., tv: _Out = ..., q: _Out = ..., **shared: Unpack[_Shared]
    ) -> None: ...
    def _results(self) -> _SasaResults: ...

class _SelectResults(_.Results):
    os: _.Table; oc: _.Table; oi: _.NumberLists; on: _.IndexGroups; om: _.Table; of: _.Table; ofpdb: _.Structure
    olt: _.Table
class Select(_Select):
    def __init__(
        self, *, select: _Atoms | Sequence[_Atoms] = ..., norm: bool = ..., cfnorm: bool = ...,
        resnr: Literal['number', 'index'] = ..., pdbatoms: Literal['all', 'maxsel', 'selected'] = ...,
        cumlt: bool = ..., os: _Out = ..., oc: _Out = ..., oi: _Out = ..., on: _Out = ..., om: _Out = ...,
        of: _Out = ..., ofpdb: _Out = ..., olt: _Out = ..., **shared: Unpack[_Shared]
    ) -> None: ...
    def _results(self) -> _SelectResults: ...

class _TcafResults(_.Results):
    ot: _.Table; oa: _.Table; o: _.Table; of: _.Table; oc: _.Table; ov: _.Table
class Tcaf(_Tcaf):
    def __init__(
        self, *, sel: _Atoms = ..., mol: bool = ..., k34: bool = ..., wt: float = ..., acflen: int = ...,
        normalize: bool = ..., beginfit: float = ..., endfit: float = ..., ot: _Out = ..., oa: _Out = ...,
        o: _Out = ..., of: _Out = ..., oc: _Out = ..., ov: _Out = ..., **shared: Unpack[_Shared]
    ) -> None: ...
    def _results(self) -> _TcafResults: ...

class _TrajResults(_.Results):
    ox: _.Table; oxt: _.Structure; ov: _.Table; of: _.Table; ob: _.Table; ot: _.Table; ekt: _.Table; ekr: _.Table
    vd: _.Table; cv: _.Structure; cf: _.Structure; av: _.Table; af: _.Table
class Traj(_Traj):
    def __init__(
        self, *, sel: _Atoms | Sequence[_Atoms] = ..., ng: int = ..., com: bool = ..., mol: bool = ...,
        nojump: bool = ..., x: bool = ..., y: bool = ..., z: bool = ..., len: bool = ..., fp: bool = ...,
        bin: float = ..., ctime: float = ..., scale: float = ..., ox: _Out = ..., oxt: _Out = ..., ov: _Out = ...,
        of: _Out = ..., ob: _Out = ..., ot: _Out = ..., ekt: _Out = ..., ekr: _Out = ..., vd: _Out = ...,
        cv: _Out = ..., cf: _Out = ..., av: _Out = ..., af: _Out = ..., **shared: Unpack[_Shared]
    ) -> None: ...
    def _results(self) -> _TrajResults: ...

class _TrajectoryResults(_.Results):
    ox: _.Table; ov: _.Table; of: _.Table
class Trajectory(_Trajectory):
    def __init__(
        self, *, select: _Atoms | Sequence[_Atoms] = ..., x: bool = ..., y: bool = ..., z: bool = ..., len: bool = ...,
        ox: _Out = ..., ov: _Out = ..., of: _Out = ..., **shared: Unpack[_Shared]
    ) -> None: ...
    def _results(self) -> _TrajectoryResults: ...

class _TrjcatResults(_.Results):
    o: _.Structure
class Trjcat(_Trjcat):
    def __init__(
        self, *, sel: _Atoms = ..., demux: _In | None = ..., b: float | None = ..., e: float | None = ...,
        dt: float = ..., settime: bool = ..., starts: str | Sequence[str] = ..., sort: bool = ...,
        keeplast: bool = ..., overwrite: bool = ..., cat: bool = ..., o: _Out = ..., **shared: Unpack[_Shared]
    ) -> None: ...
    def _results(self) -> _TrjcatResults: ...

class _TrjconvResults(_.Results):
    o: _.Structure
class Trjconv(_Trjconv):
    def __init__(
        self, *, fitsel: _Atoms | None = ..., clustersel: _Atoms | None = ..., centersel: _Atoms | None = ...,
        sel: _Atoms = ..., fr: _In | None = ..., frgroup: str | None = ..., drop: _In | None = ...,
        dropunder: float | None = ..., dropover: float | None = ..., skip: int = ..., dt: float = ...,
        round: bool = ..., dump: float | None = ..., t0: float | None = ..., timestep: float | None = ...,
        ur: Literal['rect', 'tric', 'compact'] = ..., center: bool = ...,
        boxcenter: Literal['tric', 'rect', 'zero'] = ..., box: float | Sequence[float] = ...,
        trans: float | Sequence[float] = ..., shift: float | Sequence[float] = ...,
        fit: Literal['none', 'rot+trans', 'rotxy+transxy', 'translation', 'transxy', 'progressive'] = ...,
        ndec: int | None = ..., vel: bool = ..., force: bool = ..., conect: bool = ..., split: float = ...,
        sep: bool = ..., nzero: int = ..., o: _Out = ..., **shared: Unpack[_Shared]
    ) -> None: ...
    def _results(self) -> _TrjconvResults: ...

class _VelaccResults(_.Results):
    o: _.Table; os: _.Table; oi: _.Table
class Velacc(_Velacc):
    def __init__(
        self, *, sel: _Atoms = ..., m: bool = ..., mol: bool = ..., recip: bool = ..., most_lags: int = ...,
        acflen: int = ..., normalize: bool = ..., legendre_order: Literal[0, 1, 2, 3] = ...,
        P: Literal[0, 1, 2, 3] = ..., origins: Literal['all', 'fixed', 'blocks'] = ..., lag_stride: int = ...,
        ncskip: int = ...,
        fit_function: Literal['none', 'exp', 'aexp', 'exp_exp', 'exp5', 'exp7', 'exp9', 'vac'] = ...,
        fitfn: Literal['none', 'exp', 'aexp', 'exp_exp', 'exp5', 'exp7', 'exp9', 'vac'] = ..., fit_begin: float = ...,
        beginfit: float = ..., fit_end: float = ..., endfit: float = ..., o: _Out = ..., os: _Out = ...,
        oi: _Out = ..., **shared: Unpack[_Shared]
    ) -> None: ...
    def _results(self) -> _VelaccResults: ...

class _ViewResults(_.Results):
    o: _.Movie
class View(_View):
    def __init__(
        self, *, sel: _Atoms | None = ..., show: _Atoms | None = ..., along: Literal['x', 'y', 'z'] = ...,
        tilt: float = ..., wrap: bool = ..., frames: int = ..., o: _Out = ..., **shared: Unpack[_Shared]
    ) -> None: ...
    def _results(self) -> _ViewResults: ...

class _ViscosityResults(_.Results):
    o: _.Table; oc: _.Table
class Viscosity(_Viscosity):
    def __init__(
        self, *, beginfit: float = ..., endfit: float = ..., f: _In | Sequence[_In] = ..., s: _In | None = ...,
        volume: float | None = ..., b: float | None = ..., e: float | None = ..., o: _Out = ..., oc: _Out = ...
    ) -> None: ...
    def _results(self) -> _ViscosityResults: ...

class _WheelResults(_.Results):
    o: _.Result
class Wheel(_Wheel):
    def __init__(
        self, *, f: _In = ..., s: _In | None = ..., sel: str = ..., r0: int = ..., rot0: float = ..., T: str = ...,
        nn: bool = ..., o: _Out = ...
    ) -> None: ...
    def _results(self) -> _WheelResults: ...

class _Xpm2psResults(_.Results):
    o: _.Result; xpm: _.Matrix; do: _.Text
class Xpm2ps(_Xpm2ps):
    def __init__(
        self, *, f: _In = ..., f2: _In | None = ..., di: _In | None = ..., frame: bool = ...,
        title: Literal['top', 'once', 'ylabel', 'none'] = ..., yonce: bool = ...,
        legend: Literal['both', 'first', 'second', 'none'] = ..., diag: Literal['first', 'second', 'none'] = ...,
        size: float = ..., bx: float = ..., by: float = ..., rainbow: Literal['no', 'blue', 'red'] = ...,
        gradient: float | Sequence[float] = ..., skip: int = ..., zeroline: bool = ..., legoffset: int = ...,
        combine: Literal['halves', 'add', 'sub', 'mult', 'div'] = ..., cmin: float | None = ...,
        cmax: float | None = ..., o: _Out = ..., xpm: _Out = ..., do: _Out = ...
    ) -> None: ...
    def _results(self) -> _Xpm2psResults: ...

__all__ = [
    'Anaeig', 'Analyze', 'Angle', 'Check', 'ConvertTpr', 'ConvertTrj', 'Covar', 'Density', 'Densorder', 'Dipoles',
    'Distance', 'DoDssp', 'Dssp', 'Editconf', 'Eneconv', 'Energy', 'Gangle', 'Gyrate', 'GyrateLegacy', 'Hbond',
    'Hbond2024', 'HbondLegacy', 'MakeNdx', 'Mdmat', 'Mindist', 'MkAngndx', 'Msd', 'Order', 'Pairdist', 'Potential',
    'Rama', 'Rdf', 'Rms', 'Rmsdist', 'Rmsf', 'Rotacf', 'Sasa', 'Select', 'Tcaf', 'Traj', 'Trajectory', 'Trjcat',
    'Trjconv', 'Velacc', 'View', 'Viscosity', 'Wheel', 'Xpm2ps'
]
