"""Cutting a text into statements, each with the prefix of its syntax."""

import re
from collections.abc import Iterator
from typing import NamedTuple

from selana.selection.spans import Span

TYPOGRAPHY = str.maketrans(dict.fromkeys("“”„«»", '"') | dict.fromkeys("‘’′", "'") | dict.fromkeys("−–", "-"))
QUOTED = r'"(?:[^"\\\n]|\\.)*+"'
BLANKS = re.compile(r"(?:\s|\\\n|#.*+)*+")
PREFIX = re.compile(rf"(?:(?P<name>{QUOTED})\s*|(?P<variable>\w[\w']*+)\s*=\s*)?(?P<syntax>vmd|mda):", re.I)
_WITH_QUOTES = re.compile(rf"""(?:\w[\w']*+|{QUOTED}|(?<![*?])'[^'\n]*+'|#.*+|[^;])*+""")
BODIES = {"": _WITH_QUOTES, "vmd": _WITH_QUOTES, "mda": re.compile(r"(?:(?<!\S)#.*+|[^;])*+")}


class Piece(NamedTuple):
    """The text of one statement. In a foreign one, `body` leaves out the prefix and a name or variable before it."""

    body: Span
    prefix: re.Match[str] | None
    start: int  # of its first word


def pieces(text: str, origin: str = "") -> Iterator[Piece]:
    start = 0
    while start <= len(text):
        first = blanks.end() if (blanks := BLANKS.match(text, start)) else start
        prefix = PREFIX.match(text, first)
        start, syntax = (prefix.end(), prefix["syntax"].lower()) if prefix else (start, "")
        end = body.end() if (body := BODIES[syntax].match(text, start)) else start
        yield Piece(Span(text, start, end, origin, syntax), prefix, first)
        start = end + 1
