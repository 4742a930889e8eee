"""Advice for a selection that was refused. A word or a line is offered only if the selection then parses."""

import difflib
import re
from collections.abc import Callable, Iterable, Iterator
from dataclasses import replace

from selana.selection.front_ends import PROGRAMS, front_end
from selana.selection.keywords import POSITION_TYPES, all_keywords
from selana.selection.spans import SelectionError, Span
from selana.selection.words import OPERATORS, PARAMETERS, is_reserved

LONGEST = 2000  # characters; a longer statement is not tried in variations
Reads = Callable[[str], bool]

# Words of mdtraj and PyMOL, and ours for them.
OUR_WORDS = {
    "resSeq": "resnr", "resseq": "resnr", "resi": "resnr", "resn": "resname", "segi": "segname",
    "segment_id": "segname", "symbol": "element", "elem": "element", "ss": "structure", "alt": "altloc", "b": "beta",
    "q": "occupancy",
    "n_bonds": "numbonds", "partial_charge": "charge", "byres": "same residue as", "bymol": "same mol as",
    "bychain": "same chain as", "neighbor": "bonded to", "bound_to": "bonded to", "is_protein": "protein",
    "is_backbone": "backbone", "is_sidechain": "sidechain", "is_water": "water", "waters": "water", "lipids": "lipid",
    "everything": "all", "nothing": "none", "polymer.protein": "protein", "polymer.nucleic": "nucleic",
    "polymer": "(protein or nucleic)", "organic": "ligand", "inorganic": "ion", "hydro": "hydrogen",
    "hydrogens": "hydrogen", "hetatm": "not (protein or nucleic)", "AND": "and", "OR": "or", "NOT": "not",
    "And": "and", "Or": "or", "Not": "not", "&": "and", "|": "or", "n.": "name", "r.": "resname", "i.": "resnr",
    "c.": "chain", "e.": "element",
}  # fmt: skip
_TEXT = r"\b(name|resname|chain|segname|element|type)"
_SHAPES: list[tuple[str, str | Callable[[re.Match[str]], str]]] = [
    (r"(?<=[\w'*])\+(?=\w)", " "),  # CA+CB
    (r"(?<=\d)-(?=\d)", " to "),
    (rf"{_TEXT}\s*(?:==|\beq\b)\s*", r"\1 "),
    (rf"{_TEXT}\s*(?:!=|\bne\b)\s*", r"not \1 "),
    (rf"{_TEXT}\s*=~\s*", r"\1 ~ "),
    (r"\bchainid (\d+)\b", lambda found: f"mol {int(found[1][:9]) + 1}"),
]
PYMOL_STRUCTURES = {"H": "helix", "S": "sheet", "L": "coil"}


def explained(error: SelectionError, body: Span, reads: Reads, variables: Iterable[str] = ()) -> SelectionError:
    """The error with what the writer may have meant. `reads` tells whether a statement parses."""
    if body.end - body.start > LONGEST or error.span.text is not body.text:
        return error
    text = " ".join(re.sub(r"(?<!\S)#.*|\\\n", " ", str(body)).split())
    if not body.syntax and (ours := _in_our_words(text)) != text and reads(ours):
        lengths = " Lengths are in nm, unless A follows them." * bool(re.search(r"within|\b[xyz]\b", ours))
        return error.advising(f"In selana's words, this is the line below.{lengths}\n    {ours}")
    if near := next(_near_words(error.span, body, reads, variables), None):
        return near
    error = error if body.syntax else _with_word_hints(error, body, reads)
    return error.advising("\n".join(_in_other_syntaxes(text, body.syntax, reads)))


def of_unknown_group(error: SelectionError, text: str, reads: Reads) -> SelectionError:
    if error.span.syntax or len(text) > LONGEST:
        return error
    others = "\n".join(_in_other_syntaxes(text, "", reads))
    if not others and str(error.span) in OUR_WORDS:
        return SelectionError(
            f"'{error.span}' is no group. selana's word is '{OUR_WORDS[str(error.span)]}'.", error.span
        )
    return error.advising(others)


def _in_other_syntaxes(text: str, syntax: str, reads: Reads) -> Iterator[str]:
    """Not those that would parse only by taking one of our keywords for a name."""
    ours = {word for word in re.findall(r"\w+", text) if is_reserved(word) and word not in ("x", "y", "z", "to")}
    for prefix, program in {"": "selana", **PROGRAMS}.items():
        if prefix == syntax or (prefix and ours - {*front_end(prefix).vocabulary, "residue"}):
            continue
        if reads(line := f"{prefix}: {text}" if prefix else text):
            unit = "Å" if prefix else "nm"
            yield f"It is a selection of {program}. To read it so, with lengths in {unit}, write:\n    {line}"


def _in_our_words(text: str) -> str:
    def word(found: re.Match[str]) -> str:
        is_a_value = re.search(rf"(?:{_TEXT}|resn) $", found.string[: found.start()])
        return found[0] if is_a_value or found[0] not in OUR_WORDS else f" {OUR_WORDS[found[0]]} "

    def structures(found: re.Match[str]) -> str:
        names = [PYMOL_STRUCTURES[letter] for letter in found[1].upper().split("+")]
        return f"({' or '.join(names)})" if names[1:] else names[0]

    ours = re.sub(r"\bss ([hHsSlL](?:\+[hHsSlL])*)\b", structures, text)
    ours = re.sub(r"\"[^\"]*\"|polymer\.\w+|\b[a-z]\.(?= )|\w[\w']*|&&?|\|\|?", word, ours)
    for pattern, replacement in _SHAPES:
        ours = re.sub(pattern, replacement, ours)
    return text if ours == text else re.sub(r"(?<=\() | (?=\))", "", " ".join(ours.split()))


def _changed(body: Span, part: Span, new: str) -> str:
    prefix = f"{body.syntax}:" if body.syntax else ""
    return prefix + body.text[body.start : part.start] + new + body.text[part.end : body.end]


def _suspects(bad: Span, body: Span) -> list[Span]:
    """The last few words up to where the parser stopped, the nearest first."""
    found = re.compile(r"[^\W\d][\w']*").finditer(body.text, body.start, min(max(bad.end, bad.start + 1), body.end))
    return [replace(body, start=each.start(), end=each.end()) for each in found][:-4:-1]


def _near_words(bad: Span, body: Span, reads: Reads, variables: Iterable[str]) -> Iterator[SelectionError]:
    own = [*all_keywords(), *POSITION_TYPES, *OPERATORS, *PARAMETERS, *variables]
    known = list(front_end(body.syntax).vocabulary) if body.syntax else own
    by_lower = {word.lower(): word for word in known}
    for suspect in _suspects(bad, body):
        if str(suspect) in known or (str(suspect) in OUR_WORDS and not body.syntax):
            continue
        for near in difflib.get_close_matches(str(suspect).lower(), by_lower, 4, 0.65):
            if reads(_changed(body, suspect, by_lower[near])):
                yield SelectionError(f"'{suspect}' is not a keyword. Did you mean '{by_lower[near]}'?", suspect)


def _with_word_hints(error: SelectionError, body: Span, reads: Reads) -> SelectionError:
    for suspect in _suspects(error.span, body)[:2]:
        if ours := OUR_WORDS.get(str(suspect)):
            return SelectionError(f"{error.reason} selana's word for '{suspect}' is '{ours}'.", error.span)
    for name in re.compile(r"[^\s()\"]+").finditer(body.text, body.start, body.end):
        part = replace(body, start=name.start(), end=name.end())
        if part.start < error.span.start < part.end and reads(_changed(body, part, f'"{part}"')):
            exact = f' To match it exactly, put = before the list, as in: name = "{part}"'
            return SelectionError(f"{error.reason} Put names with punctuation in double quotes.{exact}", error.span)
    return error
