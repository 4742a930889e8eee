"""The outputs that name the bonds: index groups, the log, the occupancies and the existence map."""

from collections.abc import Callable, Iterable, Iterator
from itertools import pairwise
from typing import IO, NamedTuple

import numpy as np

from selana import Array, Group, IndexGroups, Level, Matrix, SelanaError, Style, Text
from selana.numerics.arrays import run_starts
from selana.results.listings import Occupancies
from selana.results.looks import MOST_NAMED
from selana.results.matrix import rows_to_name
from selana.tools.hbonds.history import History, Ranks, decode
from selana.tools.hbonds.search import Search
from selana.tools.hbonds.sites import Party, Sites

NO_HYDROGEN = -2  # a file counts from 1, and so shows GROMACS's -1
STATES = (
    Level("#FFFFFF", "None"),
    Level("#FF0000", "Present"),
    Level("#0000FF", "Inserted"),
    Level("#FF00FF", "Present & Inserted"),
)
LARGEST_MAP = 1 << 31


class Paragraph(NamedTuple):
    """An index group, and where each of its lines starts."""

    name: str
    atoms: Array
    starts: Array

    @classmethod
    def even(cls, name: str, atoms: Array, per_line: int = 15) -> "Paragraph":
        return cls(name, atoms.ravel(), np.append(np.arange(0, atoms.size, per_line), atoms.size))


class LinedGroups(IndexGroups):
    """Index groups whose lines mean something: scripts expect one donor, or one bond, on each."""

    def __init__(self, paragraphs: Callable[[], Iterable[Paragraph]]) -> None:
        super().__init__(lambda: (Group(each.name, each.atoms) for each in paragraphs()))
        self.paragraphs = paragraphs

    def write(self, file: IO[bytes], suffix: str, style: Style) -> None:
        IndexGroups([]).write(file, suffix, style)  # the caveat of a partial run
        for name, atoms, starts in self.paragraphs():
            numbers = [f" {number:6d}" for number in (atoms + 1).tolist()]
            lines = ["".join(numbers[start:end]) for start, end in pairwise(starts.tolist())]
            file.write("\n".join([f"[ {' '.join(name.split())} ]", *lines, ""]).encode())


def ranks_as_found(search: Search) -> Ranks:
    """The first group before the second. In each, donors follow the topology's bonds, and acceptors the group."""
    sites = search.sites
    donors, acceptors = [], []
    for group in search.groups:
        party, own = search.bounds[group], group.atoms[np.isin(group.atoms, sites.atoms)]
        acceptors.append(np.searchsorted(sites.atoms, own))
        by_bond = sites.links[party.links, 0][np.argsort(sites.link_order[party.links])]
        donors.append(acceptors[-1] if sites.contact else by_bond)
    return Ranks(
        _first_places(np.concatenate(donors), len(sites)), _first_places(np.concatenate(acceptors), len(sites))
    )


def _first_places(sequence: Array, size: int) -> Array:
    places = np.full(size, len(sequence))
    np.minimum.at(places, sequence, np.arange(len(sequence)))
    return places


def members_of(sites: Sites, party: Party, ranks: Ranks) -> tuple[Array, Array]:
    """A group's rows of a donor and a hydrogen, and its acceptors, as atoms in the order of the ranks."""
    links, acceptors = sites.links[party.links], np.flatnonzero(party.accepts)
    links = links[np.argsort(ranks.donors[links[:, 0]], kind="stable")]
    return sites.atoms[links], sites.atoms[acceptors[np.argsort(ranks.acceptors[acceptors])]]


def atoms_of(search: Search, codes: Array) -> Array:
    """Rows of a donor, a hydrogen and an acceptor."""
    sites = search.sites
    donor, slot, acceptor = decode(sites, codes)
    if search.merged or sites.contact:
        hydrogens = np.full(len(codes), NO_HYDROGEN)
    else:
        hydrogens = sites.atoms[sites.links[sites.starts[donor] + slot, 1]]
    return np.column_stack([sites.atoms[donor], hydrogens, sites.atoms[acceptor]])


def bonds_name(search: Search) -> str:
    return ("contacts_" if search.sites.contact else "hbonds_") + "-".join(group.name for group in search.groups)


def participants(search: Search) -> Iterator[str]:
    """The lines of the summary on the donors and the acceptors."""
    parties = [search.bounds[group] for group in search.groups]
    donates, accepts = parties[0].donates | parties[-1].donates, parties[0].accepts | parties[-1].accepts
    varies = search.shell > 0 or any(group.dynamic for group in search.groups)
    yield f"Found {donates.sum()} donors and {accepts.sum()} acceptors" + varies * " to select from"
    for group, party in zip(search.groups, parties, strict=True):
        yield f"  {group.name}: {search.sites.describe(party.donates, 'donor')}"
        yield f"  {group.name}: {search.sites.describe(party.accepts, 'acceptor')}"


def classic_index(history: History) -> Iterator[Paragraph]:
    """The groups of -hbn."""
    search = history.search
    for group in search.groups:
        yield Paragraph.even(group.name, group.atoms)
        if not search.sites.contact:
            links, acceptors = members_of(search.sites, search.bounds[group], history.ranks)
            if search.merged:
                links[:, 1] = NO_HYDROGEN
            yield Paragraph(f"donors_hydrogens_{group.name}", links.ravel(), 2 * run_starts(links[:, 0]))
            yield Paragraph.even(f"acceptors_{group.name}", acceptors)
    rows = atoms_of(search, history.codes)[:, :: 2 if search.sites.contact else 1]
    yield Paragraph.even(bonds_name(search), rows, rows.shape[1])
    yield from inserted_solvent(history)


def inserted_solvent(history: History) -> Iterator[Paragraph]:
    if history.search.solvent is not None:
        yield Paragraph.even(f"inserted_{history.search.solvent.name}", history.insertions[1])


def log(history: History) -> Text:
    """A line for each bond, with GROMACS's labels such as HIS14NE2."""
    topology = history.search.sites.topology
    rows = atoms_of(history.search, history.codes)[:, :: 2 if history.search.sites.contact else 1]
    names = [
        [topology.atom_label(atom).replace(" ", "") if atom >= 0 else "-" for atom in row] for row in rows.tolist()
    ]
    heads = ["Donor", "Hydrogen", "Acceptor"][:: 2 if history.search.sites.contact else 1]
    header, *lines = ["  ".join(f"{name:>12}" for name in row) for row in [heads, *names]]
    return Text([f"#{header[1:]}", *lines])


def occupancies(history: History) -> Occupancies:
    """The bonds from the most to the least often present. `bond` is the row of the existence map."""
    search, shares = history.search, history.shares(history.bonded)
    order = np.argsort(-shares, kind="stable")
    roles = dict(zip(("donor", "hydrogen", "acceptor"), atoms_of(search, history.usual_codes[order]).T, strict=True))
    if search.merged or search.sites.contact:
        del roles["hydrogen"]
    labels = np.array(search.sites.selection.labels)
    columns = {role: labels[np.searchsorted(search.sites.atoms, atoms)] for role, atoms in roles.items()}
    columns["occupancy"] = shares[order]
    if search.solvent is not None:
        columns["inserted"] = history.shares(history.bridged)[order]
    columns |= {f"{role}_atom": atoms + 1 for role, atoms in roles.items()} | {"bond": order}
    names = list(_row_names(history, order[:MOST_NAMED].tolist()).values())
    return Occupancies(columns, names=names, inner_bars={"inserted": "Bridged by solvent"} if search.solvent else {})


def existence_map(history: History) -> Matrix:
    """A map needs a row, so without any bond it has an empty one."""
    frames, bonds, noun = len(history.times), max(len(history.codes), 1), history.search.noun
    if frames * bonds > LARGEST_MAP:
        raise SelanaError(f"-hbm would hold {bonds:,} bonds by {frames:,} frames. Select less, or use -dt or -occ.")
    layers = [history.bonded] if history.search.solvent is None else [history.bonded, history.bridged]
    states = np.zeros((bonds, frames), np.uint8)
    for bit, lists in enumerate(layers):
        for places, present in history.existence(lists):
            states[places] |= present.view(np.uint8) << bit
    frames_with = np.array([np.count_nonzero(row) for row in states[: len(history.codes)]])  # without a copy of the map
    return Matrix(
        history.times,
        np.arange(bonds),
        states.T,
        title=f"{noun.title()} Existence Map",
        xlabel="Time",
        xunit="ps",
        ylabel=f"{noun.title()} Index",
        label=f"{noun.title()}s",
        categories=STATES[: 2 ** len(layers)],
        row_names=_row_names(history, rows_to_name(frames_with)),
    )


def _row_names(history: History, rows: list[int]) -> dict[int, str]:
    search = history.search
    atoms = atoms_of(search, history.usual_codes[rows])[:, :: 2 if search.merged or search.sites.contact else 1]
    labels = ([search.sites.topology.atom_label(atom) for atom in row] for row in atoms.tolist())
    names = [
        f"{donor}{''.join(f'-{each.split()[-1]}' for each in bound)} ··· {other}" for donor, *bound, other in labels
    ]
    return dict(zip(rows, names, strict=True))
