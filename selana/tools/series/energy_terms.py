"""Choosing the terms of an energy file by name or number."""

import re
from collections.abc import Iterator, Sequence

from selana import Questions, SelanaError, warn
from selana.errors import did_you_mean

MENU_WIDTH = 100


class Menu:
    """The terms, as they are typed: numbered from 1, in any case, and with a dash for each space."""

    def __init__(self, names: Sequence[str]) -> None:
        self.labels = [name.replace(" ", "-") for name in names]
        self._keys = [label.lower() for label in self.labels]

    def __str__(self) -> str:
        cells = [f"{number:3}  {label}" for number, label in enumerate(self.labels, 1)]
        width = max(map(len, cells), default=0) + 2
        across = max(1, MENU_WIDTH // width)
        rows = (cells[start : start + across] for start in range(0, len(cells), across))
        return "\n".join("".join(cell.ljust(width) for cell in row).rstrip() for row in rows)

    def named(self, text: str) -> list[int]:
        """The positions of the terms in `text`, which must all exist."""
        chosen = set()
        for word in self._words(text.replace(",", " ")):
            if word == "0":
                break
            if not (found := self._matches(word)):
                raise SelanaError(f"-terms: {self._complaint(word)} The file holds:\n{self}")
            chosen.update(found)
        return self._in_order(chosen)

    def ask(self, questions: Questions) -> list[int]:
        questions.show(f"{self}\nChoose terms by name or number. An empty line or 0 ends the list.")
        chosen = set()
        for word in self._answers(questions):
            if not (found := self._matches(word)):
                warn(self._complaint(word))
            chosen.update(found)
        return self._in_order(chosen)

    def _answers(self, questions: Questions) -> Iterator[str]:
        while line := (questions.line("Terms") or "").strip():
            for word in self._words(_without_commas(line)):
                if word == "0":
                    return
                yield word

    def _words(self, line: str) -> Iterator[str]:
        """Words that together spell a term, such as `Total Energy`, count as one."""
        words = line.split()
        while words:
            spelling = (n for n in range(min(len(words), 5), 1, -1) if "-".join(words[:n]).lower() in self._keys)
            count = next(spelling, 1)
            yield "-".join(words[:count])
            words = words[count:]

    def _matches(self, word: str) -> list[int]:
        """A number, a whole name, or else the start of any number of names."""
        if word.isdecimal():
            return [i for i in range(len(self._keys)) if str(i + 1) == word.lstrip("0")]
        whole = [i for i, key in enumerate(self._keys) if key == word.lower()]
        return whole or [i for i, key in enumerate(self._keys) if key.startswith(word.lower())]

    def _complaint(self, word: str) -> str:
        return f"There is no term '{word}'.{'' if word.isdecimal() else did_you_mean(word, self.labels)}"

    def _in_order(self, chosen: set[int]) -> list[int]:
        if not chosen:
            raise SelanaError("No energy term is chosen. Name some with -terms, or pipe in their names or numbers.")
        return sorted(chosen)


def _without_commas(line: str) -> str:
    """GROMACS reads a word that starts with a number only as far as a comma, and scripts count on its columns."""
    words = line.split()
    for place, word in enumerate(words):
        if found := re.fullmatch(r"(\d+),+([^,].*)", word):
            words[place] = found[1]
            warn(f"As in GROMACS, '{word}' chooses only term {found[1]}. For all, put a space after each comma.")
    return " ".join(words).replace(",", " ")
