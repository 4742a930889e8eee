"""Matching names: exactly, with wildcards, or with a POSIX regular expression over the whole name."""

import re
import warnings

from selana.selection.spans import SelectionError
from selana.selection.tree import Value

POSIX_CLASSES = {"alpha": "a-zA-Z", "digit": "0-9", "alnum": "a-zA-Z0-9", "upper": "A-Z", "lower": "a-z"}
POSIX_CLASSES |= {"space": r"\s", "blank": r" \t", "xdigit": "0-9a-fA-F", "punct": r"!-/:-@\[-`{-~"}


def mode_of(text: str) -> str:
    """Any punctuation but * and ? makes a regular expression."""
    return "~" if re.search(r"[^\w\s*?]|_", text) else "?"


def pattern_of(value: Value, mode: str | None) -> re.Pattern[str]:
    mode = mode or ("?" if value.wild else mode_of(value.text))
    if mode != "~":
        wildcards = {"*": ".*", "?": "."} if mode == "?" else {}
        text = re.sub(r"\*+", "*", value.text) if wildcards else value.text
        return re.compile("".join(wildcards.get(letter) or re.escape(letter) for letter in text))
    try:
        with warnings.catch_warnings(action="ignore"):
            return re.compile(re.sub(r"\[:(\w+):\]", lambda found: POSIX_CLASSES[found[1]], value.text))
    except (re.error, KeyError, OverflowError, RecursionError) as error:
        hint = f'For the name itself, write = "{value.text}".'
        raise SelectionError(f"This is not a valid regular expression: {error}. {hint}", value.span) from None


def matching(names: list[str], value: Value, mode: str | None) -> list[bool]:
    """A blank label, such as a missing chain, matches both "" and " "."""
    if value.last is not None:
        return [value.text <= name <= value.last for name in names]
    if value.text.isalnum():
        return [name == value.text for name in names]
    pattern = pattern_of(value, mode)
    return [bool(pattern.fullmatch(name) or (not name and pattern.fullmatch(" "))) for name in names]
