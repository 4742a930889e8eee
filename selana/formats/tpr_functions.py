"""The interaction types of a TPR file, which numbers them by their place in a list that grew over the versions."""

from typing import NamedTuple


class Function(NamedTuple):
    name: str
    atoms: int = 0
    layout: str = ""  # its parameters: r for a real, i for an integer
    since: int = 0  # the first file version that has it


def _energies(names: str, since: int = 0) -> list[Function]:
    """Types that only label an energy, and so have neither atoms nor parameters."""
    return [Function(name, since=since) for name in names.split()]


def functions_of(version: int) -> list[Function]:
    """The interaction types of a file version, in its order."""

    def layout(old: str, changed_in: int, new: str) -> str:
        return new if version >= changed_in else old

    r, born = "r", layout("r" * 9, 68, layout("r" * 5, 113, ""))
    listed = [
        Function("BONDS", 2, r * 4),
        Function("G96BONDS", 2, r * 4),
        Function("MORSE", 2, layout(r * 3, 79, r * 6)),
        Function("CUBICBONDS", 2, r * 3),
        Function("CONNBONDS", 2),
        Function("HARMONIC", 2, r * 4),
        Function("FENEBONDS", 2, r * 2),
        Function("TABBONDS", 2, "rir"),
        Function("TABBONDSNC", 2, "rir"),
        Function("RESTRBONDS", 2, r * 8, since=70),
        Function("ANGLES", 3, r * 4),
        Function("G96ANGLES", 3, r * 4),
        Function("RESTRANGLES", 3, layout(r * 2, 134, r * 4), since=98),
        Function("LINEAR_ANGLES", 3, r * 4, since=76),
        Function("CROSS_BOND_BONDS", 3, r * 3),
        Function("CROSS_BOND_ANGLES", 3, r * 4),
        Function("UREY_BRADLEY", 3, layout(r * 4, 79, r * 8)),
        Function("QANGLES", 3, r * 6),
        Function("TABANGLES", 3, "rir"),
        Function("PDIHS", 4, "rrrri"),
        Function("RBDIHS", 4, r * 12),
        Function("RESTRDIHS", 4, layout(r * 2, 134, r * 4), since=98),
        Function("CBTDIHS", 4, layout(r * 6, 134, r * 12), since=98),
        Function("FOURDIHS", 4, r * 12),
        Function("IDIHS", 4, r * 4),
        Function("PIDIHS", 4, "rrrri"),
        Function("TABDIHS", 4, "rir"),
        Function("CMAP", 5, "ii", since=65),
        Function("GB12", 2, born, since=60),
        Function("GB13", 2, born, since=61),
        Function("GB14", 2, born, since=61),
        *_energies("GBPOL NPSOLVATION", since=72),
        Function("LJ14", 2, r * 4),
        *_energies("COUL14"),
        Function("LJC14_Q", 2, r * 5),
        Function("LJC_NB", 2, r * 4),
        Function("LJ_SR", 2, r * 2),
        Function("BHAM", 2, r * 3),
        *_energies("LJ_LR BHAM_LR DISPCORR COUL_SR COUL_LR RF_EXCL COUL_RECIP"),
        *_energies("LJ_RECIP", since=93),
        *_energies("DPD"),
        Function("POLARIZATION", 2, r),
        Function("WATERPOL", 5, r * 6),
        Function("THOLE", 4, layout(r * 4, 127, r * 3)),
        Function("ANHARM_POL", 2, r * 3, since=76),
        Function("POSRES", 1, r * 12),
        Function("FBPOSRES", 1, "irrrrr", since=90),
        Function("DISRES", 2, "iirrrr"),
        *_energies("DISRESVIOL"),
        Function("ORIRES", 2, "iiirrr"),
        *_energies("ORIRESDEV"),
        Function("ANGRES", 4, "rrrri"),
        Function("ANGRESZ", 2, "rrrri"),
        Function("DIHRES", 4, layout("iirrr", 82, r * 6)),
        *_energies("DIHRESVIOL"),
        Function("CONSTR", 2, r * 2),
        Function("CONSTRNC", 2, r * 2),
        Function("SETTLE", 3 if version >= 78 else 1, r * 2),
        Function("VSITE1", 2, since=121),
        Function("VSITE2", 3, r),
        Function("VSITE2FD", 3, r, since=118),
        Function("VSITE3", 4, r * 2),
        Function("VSITE3FD", 4, r * 2),
        Function("VSITE3FAD", 4, r * 2),
        Function("VSITE3OUT", 4, r * 3),
        Function("VSITE4FD", 5, r * 3),
        Function("VSITE4FDN", 5, r * 3),
        Function("VSITEN", 2, "ir"),
        *_energies("COM_PULL"),
        *_energies("DENSITYFIT", since=117),
        *_energies("EQM"),
        *_energies("ENNPOT", since=137),
        *_energies("EPOT EKIN ETOT ECONSERVED TEMP"),
        *_energies("VTEMP", since=69),
        *_energies("PDISPCORR", since=66),
        *_energies("PRES DVDL_CONSTR DVDL DKDL"),
        *_energies("DVDL_COUL DVDL_VDW DVDL_BONDED DVDL_RESTRAINT DVDL_TEMPERATURE", since=79),
    ]
    return [function for function in listed if version >= function.since]


CHEMICAL_BONDS = ("BONDS", "G96BONDS", "MORSE", "CUBICBONDS", "CONNBONDS", "FENEBONDS", "TABBONDS", "CONSTR")
