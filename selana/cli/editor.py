"""The line editor of the prompt: colours, completion, history and the status line."""

import re
from collections.abc import Callable, Iterator
from concurrent.futures import ThreadPoolExecutor
from functools import cached_property

import numpy as np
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
from selana.selection.keywords import POSITION_TYPES, all_keywords
from selana.selection.tokens import OPERATORS, PARAMETERS, is_reserved

PIECES = re.compile(r""""[^"]*"?|#.*|(?:\d*\.\d+|\d+\.?)(?:[eE][-+]?\d+)?(?![\w'])|\w[\w']*|\s+|.""")
JOINING_WORDS = [word for word in (*OPERATORS, *sorted(PARAMETERS)) if word.isalpha()]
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


class Colours(Lexer):
    def __init__(self, session: Session) -> None:
        self.session = session

    def _class_of(self, piece: str) -> str:
        system = self.session.system
        if piece[0] in '"#':
            return "string" if piece[0] == '"' else "comment"
        if piece in system.parser.variables or piece in BUILT_IN or any(piece == group.name for group in system.groups):
            return "known"
        if piece in all_keywords() or piece in POSITION_TYPES or piece in COMMANDS:
            return "keyword"
        if piece in JOINING_WORDS or piece in "<>=!&|+-*/^~?":
            return "operator"
        return "number" if re.fullmatch(r"[\d.]+([eE][-+]?\d+)?", piece) else "plain"

    def lex_document(self, document: Document) -> Callable[[int], StyleAndTextTuples]:
        return lambda row: [(f"class:{self._class_of(piece)}", piece) for piece in PIECES.findall(document.lines[row])]


class Vocabulary(Completer):
    def __init__(self, session: Session) -> None:
        self.session = session
        self._values: dict[str, list[str]] = {}

    def _values_of(self, word: str) -> list[str]:
        if word not in self._values:
            try:
                values = np.unique(self.session.system.compiler.column(all_keywords()[word])).tolist()
            except SelanaError:
                values = []
            self._values[word] = [_as_typed(value) for value in values if value]
        return self._values[word]

    def _choices(self, before: list[str]) -> dict[str, str]:
        """What may follow these words, each with a few words of explanation."""
        system, keywords = self.session.system, all_keywords()
        if before[:1] == ["help"]:
            return {name: each.summary for name, each in keywords.items()} if before[1:] else TOPICS | OTHER_TOPICS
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
            return dict.fromkeys(self._values_of(last), last) | dict.fromkeys(ended, "")
        return {
            **{name: each.summary for name, each in keywords.items()},
            **dict.fromkeys(JOINING_WORDS if before else ["not"], ""),
            **dict.fromkeys(POSITION_TYPES, "position type"),
            **dict.fromkeys(BUILT_IN, "built-in group"),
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
        pieces = PIECES.findall(document.text_before_cursor)
        typed = pieces.pop() if pieces and re.match(r'["\w]', pieces[-1]) else ""
        start = typed.lstrip('"')
        choices = self._choices([piece for piece in pieces if not piece.isspace()])
        exact = [choice for choice in choices if choice.lstrip('"').startswith(start)]
        for choice in exact or (choice for choice in choices if choice.lstrip('"').lower().startswith(start.lower())):
            yield Completion(choice, -len(typed), display_meta=choices[choice])


def _as_typed(name: str) -> str:
    return name if re.fullmatch(r"\w[\w']*", name) and not is_reserved(name) else f'"{name}"'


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
            history=self._history,
            lexer=Colours(session),
            completer=Vocabulary(session),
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
            return prompt.prompt(bottom_toolbar=status_line)
        finally:
            self._asked = None
