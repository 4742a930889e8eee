"""The built-in tools. Each is imported when it is first used."""

from importlib import import_module
from typing import TYPE_CHECKING, Any

from selana.tools.catalog import CATALOG

if TYPE_CHECKING:
    from selana.tools.contacts.mdmat import Mdmat as Mdmat
    from selana.tools.contacts.mindist import Mindist as Mindist
    from selana.tools.contacts.rdf import Rdf as Rdf
    from selana.tools.contacts.sasa import Sasa as Sasa
    from selana.tools.core.distance import Distance as Distance
    from selana.tools.core.gangle import Gangle as Gangle
    from selana.tools.core.pairdist import Pairdist as Pairdist
    from selana.tools.core.select import Select as Select
    from selana.tools.core.trajectory import Trajectory as Trajectory
    from selana.tools.files.check import Check as Check
    from selana.tools.files.convert_tpr import ConvertTpr as ConvertTpr
    from selana.tools.files.convert_trj import ConvertTrj as ConvertTrj
    from selana.tools.files.editconf import Editconf as Editconf
    from selana.tools.files.eneconv import Eneconv as Eneconv
    from selana.tools.files.trjcat import Trjcat as Trjcat
    from selana.tools.files.trjconv import Trjconv as Trjconv
    from selana.tools.hbonds.hbond import Hbond as Hbond
    from selana.tools.hbonds.hbond_2024 import Hbond2024 as Hbond2024
    from selana.tools.hbonds.hbond_legacy import HbondLegacy as HbondLegacy
    from selana.tools.index.make_ndx import MakeNdx as MakeNdx
    from selana.tools.index.mk_angndx import MkAngndx as MkAngndx
    from selana.tools.index.view import View as View
    from selana.tools.index.xpm2ps import Xpm2ps as Xpm2ps
    from selana.tools.interfaces.density import Density as Density
    from selana.tools.interfaces.densorder import Densorder as Densorder
    from selana.tools.interfaces.order import Order as Order
    from selana.tools.interfaces.potential import Potential as Potential
    from selana.tools.modes.anaeig import Anaeig as Anaeig
    from selana.tools.modes.covar import Covar as Covar
    from selana.tools.motion.msd import Msd as Msd
    from selana.tools.motion.traj import Traj as Traj
    from selana.tools.motion.velacc import Velacc as Velacc
    from selana.tools.protein.angle import Angle as Angle
    from selana.tools.protein.do_dssp import DoDssp as DoDssp
    from selana.tools.protein.dssp import Dssp as Dssp
    from selana.tools.protein.rama import Rama as Rama
    from selana.tools.protein.wheel import Wheel as Wheel
    from selana.tools.relaxation.dipoles import Dipoles as Dipoles
    from selana.tools.relaxation.rotacf import Rotacf as Rotacf
    from selana.tools.relaxation.tcaf import Tcaf as Tcaf
    from selana.tools.series.analyze import Analyze as Analyze
    from selana.tools.series.energy import Energy as Energy
    from selana.tools.series.viscosity import Viscosity as Viscosity
    from selana.tools.shape.gyrate import Gyrate as Gyrate
    from selana.tools.shape.gyrate_legacy import GyrateLegacy as GyrateLegacy
    from selana.tools.shape.rms import Rms as Rms
    from selana.tools.shape.rmsdist import Rmsdist as Rmsdist
    from selana.tools.shape.rmsf import Rmsf as Rmsf
else:
    _HOMES = {entry.class_name: entry.module for entry in CATALOG}
    __all__ = sorted(_HOMES)

    def __getattr__(name: str) -> Any:
        if name not in _HOMES:
            raise AttributeError(f"module 'selana.tools' has no tool {name!r}")
        return getattr(import_module(_HOMES[name]), name)

    def __dir__() -> list[str]:
        return __all__
