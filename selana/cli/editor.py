"""The line editor of the prompt: colours, completion, history and the status line."""

import re
from collections.abc import Callable, Iterable, Iterator, Sequence
from concurrent.futures import ThreadPoolExecutor
from functools import cached_property
from typing import TYPE_CHECKING

from prompt_toolkit import PromptSession
from prompt_toolkit.completion import CompleteEvent, Completer, Completion
from prompt_toolkit.document import Document
from prompt_toolkit.formatted_text import StyleAndTextTuples
from prompt_toolkit.history import FileHistory, History, InMemoryHistory
from prompt_toolkit.lexers import Lexer
from prompt_toolkit.styles import Style

from selana.cli.help import OTHER_TOPICS, TOPICS
from selana.cli.session import COMMANDS, Session
from selana.errors import SelanaError
from selana.framework.options import REQUIRED
from selana.framework.treatments.syntax import all_steps, words_of
from selana.model.groups import BUILT_IN
from selana.model.selection import Selection
from selana.resources import cache_folder
from selana.selection.front_ends import PROGRAMS, front_end
from selana.selection.keywords import POSITION_TYPES, STRUCTURE_CLASSES, Keyword, all_keywords
from selana.selection.words import INSIDE_FORMS, OPERATORS, PARAMETERS, is_reserved

if TYPE_CHECKING:
    from selana.selection.front_ends.base import FrontEnd

PIECES = re.compile(
    r"""(?i:vmd|mda):|"[^"]*"?|(?<![*?\]])'[^']*'?|#.*|(?:\d*\.\d+|\d+\.?)(?:[eE][-+]?\d+)?(?![\w'])|\w[\w']*|\s+|."""
)
PREFIXES = {f"{prefix}:": f"Read the selection as {program} does" for prefix, program in PROGRAMS.items()}
JOINING_WORDS = [word for word in (*OPERATORS, *sorted(PARAMETERS | INSIDE_FORMS)) if word.isalpha()]
COLOURS = {
    "keyword": "ansiblue bold",
    "operator": "ansimagenta",
    "number": "ansicyan",
    "string": "ansigreen",
    "known": "ansiyellow",
    "comment": "ansibrightblack italic",
    "bottom-toolbar": "noreverse",
    "good": "ansigreen",
    "bad": "ansired",
}


def _front_end_after(pieces: Sequence[str]) -> "FrontEnd | None":
    """The one that reads what follows these pieces, if it is not our own."""
    last = next((piece.lower() for piece in reversed(pieces) if piece == ";" or piece.lower() in PREFIXES), ";")
    return None if last == ";" else front_end(last[:-1])


class Colours(Lexer):
    def __init__(self, session: Session, earlier: str = "") -> None:
        self.session, self.earlier = session, PIECES.findall(earlier)

    def _class_of(self, piece: str, foreign: "FrontEnd | None") -> str:
        system = self.session.system
        if piece[0] in "\"'#":
            return "comment" if piece[0] == "#" else "string"
        if foreign and piece in foreign.vocabulary:
            return "known" if piece in foreign.classes else "operator" if piece in JOINING_WORDS else "keyword"
        if foreign and piece[0].isalpha():
            return "bad" if piece in foreign.left_out else "plain"
        if piece in system.parser.variables or piece in BUILT_IN or any(piece == group.name for group in system.groups):
            return "known"
        if piece in all_keywords() or piece in POSITION_TYPES or piece in COMMANDS or piece.lower() in PREFIXES:
            return "known" if piece in STRUCTURE_CLASSES else "keyword"
        if piece in JOINING_WORDS or piece in "<>=!&|+-*/^~?":
            return "operator"
        return "number" if re.fullmatch(r"[\d.]+([eE][-+]?\d+)?", piece) else "plain"

    def lex_document(self, document: Document) -> Callable[[int], StyleAndTextTuples]:
        def coloured(row: int) -> StyleAndTextTuples:
            foreign = _front_end_after(self.earlier)
            found: StyleAndTextTuples = []
            for piece in PIECES.findall(document.lines[row]):
                found.append((f"class:{self._class_of(piece, foreign)}", piece))
                foreign = _front_end_after([piece]) if piece == ";" or piece.lower() in PREFIXES else foreign
            return found

        return coloured


class Vocabulary(Completer):
    def __init__(self, session: Session, earlier: str = "") -> None:
        self.session, self.earlier = session, earlier

    def _values_of(self, keyword: Keyword) -> list[str]:
        try:
            return [value for value in self.session.system.compiler.categories(keyword)[0] if value]
        except SelanaError:
            return []

    def _foreign_choices(self, foreign: "FrontEnd", before: list[str]) -> dict[str, str]:
        last = next((word for word in reversed(before) if word in foreign.vocabulary or word in "():"), "")
        if last in foreign.labels and foreign.labels[last].keyword.kind == "text" and before[-2:-1] != ["same"]:
            values = self._values_of(foreign.labels[last].keyword)
            quoted = (
                each if foreign.prefix == "mda" or re.fullmatch(r"\w[\w']*", each) else f"'{each}'" for each in values
            )
            return dict.fromkeys(quoted, last) | dict.fromkeys(("and", "or") if before[-1] != last else (), "")
        return {word: PROGRAMS[foreign.prefix] for word in foreign.vocabulary if word[0].isalpha()}

    def _choices(self, before: list[str]) -> dict[str, str]:
        """What may follow these words, each with a few words of explanation."""
        system, keywords = self.session.system, all_keywords()
        if before[:1] == ["help"]:
            pages = BUILT_IN | {name: each.summary for name, each in keywords.items()}
            return pages if before[1:] else TOPICS | OTHER_TOPICS | pages
        if foreign := _front_end_after(before):
            return self._foreign_choices(foreign, before)
        if before[:1] == ["treat"]:
            return self._step_choices(" ".join(before[1:]).rpartition(";")[2].split())
        groups = {group.name: f"group of {len(group.atoms):,}" for group in system.groups}
        if before[-1:] == ["group"]:
            return {_as_typed(name): size for name, size in groups.items()}
        last = next(
            (word for word in reversed(before) if word in keywords or word in JOINING_WORDS or word in "();"), ""
        )
        if last in keywords and keywords[last].kind == "text" and before[-2:-1] != ["same"]:
            ended = ("and", "or", "plus", "merge", "permute") if before[-1] != last else ()
            return dict.fromkeys(map(_as_typed, self._values_of(keywords[last])), last) | dict.fromkeys(ended, "")
        return {
            **{name: each.summary for name, each in keywords.items()},
            **dict.fromkeys(JOINING_WORDS if before else ["not"], ""),
            **dict.fromkeys(POSITION_TYPES, "position type"),
            **BUILT_IN,
            **(PREFIXES if before[-1:] in ([], ["parse"], ["="], [";"]) else {}),
            **{name if re.fullmatch(r"[\w+-]+", name) else f'"{name}"': size for name, size in groups.items()},
            **dict.fromkeys(system.parser.variables, "variable"),
            **({} if before else {name: meaning for name, (_, meaning) in COMMANDS.items()}),
        }

    def _step_choices(self, before: list[str]) -> dict[str, str]:
        steps = all_steps()
        if not before or before[0] not in steps:
            return {} if before else {name: (kind.__doc__ or "").partition("\n")[0] for name, kind in steps.items()}
        options = steps[before[0]].options.values()
        own = {word: option.help for option in options for word in words_of(option)}
        operand = [word for word in before[1:] if word not in own]
        selects = operand or any(option.kind is Selection and option.default is REQUIRED for option in options)
        return ({} if operand else own) | (self._choices(["(", *operand]) if selects else {})

    def get_completions(self, document: Document, complete_event: CompleteEvent) -> Iterator[Completion]:
        pieces = PIECES.findall(self.earlier + document.text_before_cursor)
        typed = pieces.pop() if pieces and re.fullmatch(r'["\w].*(?<!:)', pieces[-1]) else ""
        start = typed.lstrip('"')
        choices = self._choices([piece for piece in pieces if not piece.isspace()])
        exact = [choice for choice in choices if choice.lstrip('"').startswith(start)]
        for choice in exact or (choice for choice in choices if choice.lstrip('"').lower().startswith(start.lower())):
            yield Completion(choice, -len(typed), display_meta=choices[choice])


def _as_typed(name: str) -> str:
    return name if re.fullmatch(r"\w[\w']*", name) and not is_reserved(name) else f'"{name}"'


class _Unrecorded(History):
    """Offers the lines of a history, but adds none: a line that goes on must get there whole."""

    def __init__(self, history: History) -> None:
        super().__init__()
        self.history = history

    def load_history_strings(self) -> Iterable[str]:
        return self.history.load_history_strings()

    def store_string(self, string: str) -> None:
        pass


class Editor:
    def __init__(self) -> None:
        self._worker = ThreadPoolExecutor(1)  # typing never waits for a selection to be evaluated
        self._asked: str | None = None
        self._status = (True, "")

    @cached_property
    def _history(self) -> History:
        folder = cache_folder()
        return FileHistory(folder / "history") if folder else InMemoryHistory()

    def read(self, message: str, session: Session | None = None, earlier: str = "") -> str:
        """One line; `earlier` is what it continues. Raises EOFError for Ctrl-D, and KeyboardInterrupt for Ctrl-C."""
        if session is None:
            return PromptSession[str](message).prompt()
        self._asked = None
        prompt = PromptSession[str](
            message,
            history=_Unrecorded(self._history),
            lexer=Colours(session, earlier),
            completer=Vocabulary(session, earlier),
            complete_while_typing=False,
            style=Style.from_dict(COLOURS),
            reserve_space_for_menu=6,
        )

        def work_out(text: str) -> None:
            if text == self._asked:
                self._status = session.status(text)
                prompt.app.invalidate()

        def status_line() -> StyleAndTextTuples:
            if (text := earlier + prompt.default_buffer.text) != self._asked:
                self._asked = text
                self._worker.submit(work_out, text)
            good, words = self._status
            return [("class:good" if good else "class:bad", words)]

        try:
            line = prompt.prompt(bottom_toolbar=status_line)
        finally:
            self._asked = None
        whole = earlier + line
        if (
            whole.strip()
            and not line.rstrip().endswith("\\")
            and [whole] != [*self._history.load_history_strings()][:1]
        ):
            self._history.store_string(whole)
        return line
