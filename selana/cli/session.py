"""What the prompt can say and do about a system, whatever kind of terminal shows it."""

import threading
from pathlib import Path

import numpy as np

from selana.cli.help import selection_help
from selana.errors import SelanaError, counted, held_warnings
from selana.formats.output import check_writable, refuse_overwriting
from selana.framework.system import System
from selana.model.frame import Frame
from selana.model.groups import Group
from selana.model.selection import Selection
from selana.numerics.arrays import Array
from selana.results.base import Style
from selana.results.listings import IndexGroups
from selana.results.structure import Structure
from selana.selection import tree
from selana.selection.spans import SelectionError
from selana.selection.spelling import spelled

COMMANDS = {
    "help": ("help [TOPIC]", "This list, or a topic such as 'syntax' or 'keywords within'"),
    "frame": ("frame N", "Go to a frame, counted from 0; -1 is the last"),
    "next": ("next, prev", "Go one frame on, or back"),
    "prev": ("", ""),
    "parse": ("parse SELECTION", "Show how a selection is read, and how to write it in selana's own syntax"),
    "undo": ("undo, del N ...", "Remove the last selection, or those with these numbers"),
    "del": ("", ""),
    "treat": ("treat [STEPS]", "Treat the frames, as in 'treat center protein; wrap'; alone, it undoes that"),
    "save": ("save FILE [SELECTION]", "Write the selections so far, or this one, to an .ndx, .pdb or .gro"),
    "quit": ("quit", "Finish, like Ctrl-D"),
}
KEYS = "An empty line lists groups, variables and selections. Tab completes, \\ continues a line, Ctrl-C clears it."
MOST_NAMED = 8  # residues; more are counted by their names


class Session:
    def __init__(self, system: System, style: Style) -> None:
        self.system = self._as_given = system
        self.style = style
        self.treat: str | None = None  # the steps that were typed
        self.selections: list[Selection] = []
        self.settled = 0  # how many of them have answered earlier questions
        self.frame: Frame | None = None
        self.lock = threading.RLock()  # the status line is worked out on another thread

    def current(self) -> Frame:
        self.frame = self.frame or self.system.first_frame
        return self.frame

    def atoms(self, selection: Selection) -> Array:
        self.system.layout.check(selection)
        return self.current().atoms(selection) if selection.dynamic else selection.atoms

    def size(self, selection: Selection) -> str:
        atoms, topology = self.atoms(selection), self.system.topology
        text = counted(len(atoms), "atom")
        if topology.has("names"):
            text += f" in {counted(len(np.unique(topology.resindex[atoms])), 'residue')}"
        if selection.kind != "atom":
            count = len(self.current().chosen(selection)) if selection.dynamic else len(selection)
            text = f"{counted(count, 'position')} from {text}" if len(atoms) else counted(count, "position")
        return f"{text}, dynamic, at {self.current().time:g} ps" if selection.dynamic else f"{text}, static"

    def residues(self, selection: Selection) -> str:
        atoms, topology = self.atoms(selection), self.system.topology
        if not topology.has("names"):
            return ""
        firsts = atoms[np.unique(topology.resindex[atoms], return_index=True)[1]]
        if len(firsts) <= MOST_NAMED:
            return " ".join(topology.residue_label(atom) for atom in firsts)
        names, starts, counts = np.unique(topology.resnames[firsts], return_index=True, return_counts=True)
        words = [
            topology.residue_label(firsts[starts[i]]) if counts[i] == 1 else f"{counts[i]}×{names[i]}"
            for i in np.argsort(starts)
        ]
        return " ".join(words[:30]) + " …" * (len(words) > 30)

    def accept(self, selection: Selection) -> str:
        """Keep a selection, and describe it."""
        echo = (
            f"  {len(self.selections) + 1}. {selection.name}: {self.size(selection)}\n     {self.residues(selection)}"
        )
        self.selections.append(selection)
        return echo.rstrip()

    def status(self, text: str) -> tuple[bool, str]:
        """Whether a line would be accepted, and what it would select or why not. Nothing is defined by this."""
        first = text.split()[:1]
        if not first or self.is_command(text):
            usage = first and COMMANDS[{"prev": "next", "del": "undo"}.get(first[0], first[0])]
            return True, "  ".join(usage) or "Enter lists the groups, 'help' explains, Ctrl-D finishes"
        with self.lock, held_warnings() as warnings:
            try:
                parser = self.system.parser.copy()
                statements = parser.parse(text.removesuffix("\\"))
                said = (
                    self.size(self.system.compile(statements[-1], notes=False)) if statements else "defines a variable"
                )
            except SelanaError as error:
                said = f"{error.reason} {error.advice}" if isinstance(error, SelectionError) else str(error)
                return False, " ".join(said.split())
        return True, "  |  ".join([said, *(warning.partition("\n")[0] for warning in warnings[:1])])

    def check_variables(self, before: dict[str, tree.Node]) -> None:
        """Compile the variables that are new, so that a mistake shows now and not at their first use."""
        compiler = self.system.compiler
        for name, node in self.system.parser.variables.items():
            if before.get(name) is not node and not isinstance(node, tree.Number):
                compiler.operand(node)

    def listing(self) -> str:
        groups = enumerate(self.system.groups)
        lines = [
            "Groups:",
            *(f"  {number:3d} {group.name:22} {counted(len(group.atoms), 'atom'):>14}" for number, group in groups),
        ]
        if variables := self.system.parser.variables:
            lines += [
                "Variables:",
                *(f"  {name} = {' '.join(str(node.span).split())}" for name, node in variables.items()),
            ]
        if self.selections:
            lines += [
                "Selections:",
                *(f"  {i}. {each.name}: {self.size(each)}" for i, each in enumerate(self.selections, 1)),
            ]
        return "\n".join(lines)

    def is_command(self, line: str) -> bool:
        words = line.replace("=", " = ").split()
        return (
            bool(words)
            and words[0] in COMMANDS
            and words[1:2] != ["="]
            and words[0] not in self.system.parser.variables
            and not (words[0] in ("undo", "del") and self.system.names.is_whole_name(words[0]))
        )

    def command(self, line: str) -> str:
        word, *rest = line.split(maxsplit=1)
        argument = "".join(rest).strip()
        if word == "help":
            commands = [f"  {usage:22} {meaning}" for usage, meaning in COMMANDS.values() if usage]
            intro = [
                "Type a selection, such as: name CA and within 0.5 of resindex 1",
                KEYS,
                "",
                "Commands:",
                *commands,
                "",
            ]
            return selection_help(argument.split()) if argument else "\n".join([*intro, selection_help([])])
        if word == "parse":
            return self._parse(argument)
        if word in ("undo", "del"):
            return self._remove(argument.replace(",", " ").split() if word == "del" else [str(len(self.selections))])
        if word == "treat":
            return self._treat(argument)
        if word == "save":
            return self._save(*argument.split(maxsplit=1)) if argument else "Name a file, as in: save shell.ndx"
        if word == "frame" and not argument.removeprefix("-").isdecimal():
            raise SelanaError(f"Give the number of a frame, from 0 to {len(self.system) - 1}.")
        index = int(argument) if word == "frame" else self.current().index + (1 if word == "next" else -1)
        if not (-len(self.system) if word == "frame" else 0) <= index < len(self.system):
            raise SelanaError(f"There is no frame {index}: they run from 0 to {len(self.system) - 1}.")
        return self._go_to(index)

    def _parse(self, text: str) -> str:
        parser, lines = self.system.parser.copy(), list[str]()
        for statement in parser.parse(text):
            self.system.compile(statement, notes=False)
            lines += [*tree.outline(statement.node), "In selana's syntax:"]
            lines.append(f"    {spelled(statement, self.system.compiler, parser)}")
        return "\n".join(lines) or "Give a selection."

    def _remove(self, numbers: list[str]) -> str:
        possible = [str(number) for number in range(self.settled + 1, len(self.selections) + 1)]
        if not possible:
            raise SelanaError(f"There is no selection to remove{' for this question' * bool(self.settled)}.")
        if not numbers or set(numbers) - set(possible):
            raise SelanaError(f"Give the numbers of selections, from {possible[0]} to {possible[-1]}.")
        removed = [self.selections.pop(number - 1).name for number in sorted(set(map(int, numbers)), reverse=True)]
        left = (f"  {number}. {each.name}" for number, each in enumerate(self.selections, 1))
        return "\n".join([*(f"Removed {name}" for name in reversed(removed)), *left])

    def _treat(self, text: str) -> str:
        treated = self._as_given.treated(treat=text)
        treated.parser, index = self.system.parser, self.current().index
        treated[index]  # a step that fails leaves the session as it was
        self.system, self.treat = treated, text
        return f"Treatment: {str(treated.treatment) or 'none'}\n{self._go_to(index)}"

    def _go_to(self, index: int) -> str:
        self.frame = self.system[index]
        moving = [f"  {i}. {each.name}: {self.size(each)}" for i, each in enumerate(self.selections, 1) if each.dynamic]
        return "\n".join([f"Frame {self.frame.index} of {len(self.system)}, at {self.frame.time:g} ps", *moving])

    def _save(self, name: str, text: str = "") -> str:
        path = Path(name if Path(name).suffix else f"{name}.ndx").expanduser()
        selections = [self.system.compile(each) for each in self.system.parser.parse(text)] if text else self.selections
        if not selections:
            raise SelanaError("There is no selection to save yet.")
        refuse_overwriting([path], list(self.system.files))
        check_writable(path, self.style.backup)
        if path.suffix.lower() == ".ndx":
            IndexGroups([Group(each.name.strip().replace(" ", "_"), self.atoms(each)) for each in selections]).save(
                path, self.style
            )
            return f"Wrote {counted(len(selections), 'group')} to {path}"
        atoms, frame = np.unique(np.concatenate([self.atoms(each) for each in selections])), self.current()
        title = "; ".join(each.name for each in selections)
        Structure(
            self.system.topology,
            atoms,
            frame[self.system.select(atoms)],
            frame.unturned_box,
            title=title,
        ).save(path, self.style)
        return f"Wrote {counted(len(atoms), 'atom')} at {frame.time:g} ps to {path}"
