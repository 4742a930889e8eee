"""`mda:`, the selections of MDAnalysis. The grammar is grammar/mda.lark."""

import re
import string
from collections.abc import Iterator, Sequence
from fnmatch import fnmatchcase
from typing import Any

from lark import Token

from selana.selection import tree
from selana.selection.builder import same
from selana.selection.dialects import DIALECT_KEYWORDS, with_code
from selana.selection.front_ends.base import KEYWORDS, ForeignBuilder, FrontEnd, Label, in_nm
from selana.selection.spans import SelectionError, Span

LABELS = {
    "name": Label("name"), "type": Label("mda_type"), "element": Label("element"), "resname": Label("resname"),
    "segid": Label("mda_segid"), "chainID": Label("mda_chainid"), "altLoc": Label("altloc"),
    "icode": Label("insertcode"), "moltype": Label("moltype"), "record_type": Label("record"),
    "index": Label("index"), "bynum": Label("atomnr"), "id": Label("mda_id"), "resid": Label("mda_resnum"),
    "resnum": Label("mda_resnum"), "resindex": Label("resindex", shift=1), "segindex": Label("mda_segindex"),
    "molnum": Label("mol", shift=1), "formalcharge": Label("formalcharge"), "mass": Label("mass"),
    "charge": Label("charge"), "occupancy": Label("occupancy"), "tempfactor": Label("beta"), "bfactor": Label("beta"),
}  # fmt: skip
LABELS |= {word.lower(): label for word, label in LABELS.items()}
PROPERTIES = LABELS | {axis: Label(axis, in_angstrom=True) for axis in "xyz"}
SHARED = PROPERTIES | {"residue": Label("resindex"), "segment": Label("mda_segindex"), "fragment": Label("fragindex")}
CLASSES = ["all", *(name[4:] for name, each in DIALECT_KEYWORDS.items() if name[:4] == "mda_" and each.kind == "class")]
LEFT_OUT = {
    **dict.fromkeys(["smarts", "aromatic", "aromaticity", "chiral", "chirality"], "it needs bond orders"),
    **dict.fromkeys(["radius", "solventradius", "gbscreen", "nbindex", "rmin", "rmin14", "epsilon", "epsilon14"],
                    "selana does not read such parameters"),
    "model": "each model is a frame",
}  # fmt: skip
CLOSE = 1e-5, 1e-8  # reals are equal within this share of them, and this much more
MIRRORED = {"<": ">=", "<=": ">", ">": "<=", ">=": "<"}  # as MDAnalysis reads `5 < x`, which differs only for a tie
NUMBER = r"[-+]?(?:\d+\.?\d*|\.\d+)(?:[eE][-+]?\d+)?"
RESID = r"-?\d{1,15}[A-Za-z]?"


def _as_regex(glob: str) -> str:
    def part(found: re.Match[str]) -> str:
        if found[2] is not None:
            return f"[{'^' * bool(found[1])}{re.sub(r'[^-]', lambda each: re.escape(each[0]), found[2])}]"
        return {"*": ".*", "?": "."}.get(found[0]) or re.escape(found[0])

    not_blank = "(?! )" * fnmatchcase(" ", glob)  # we let one blank stand for a missing label
    return not_blank + re.sub(r"\[(!?+)(.[^\]]*)\]|.", part, glob)


def _around(value: float) -> tuple[float, float]:
    margin = CLOSE[0] * abs(value) + CLOSE[1]
    return float(f"{value - margin:.9g}"), float(f"{value + margin:.9g}")


class MdaBuilder(ForeignBuilder):
    def on_of_class(self, span: Span, word: Token) -> tree.Node:
        return tree.Every(span, True) if word == "all" else tree.Class(span, KEYWORDS[f"mda_{word}"])

    def on_named_group(self, span: Span, name: Token) -> tree.Node:
        if isinstance(node := self.variables.get(name), tree.Atoms):
            return node
        return tree.GroupReference(span, str(name), bare=True)

    # Labels

    def on_names(self, span: Span, word: Token, *given: Token) -> tree.Node:
        for name in given:
            if re.search(r"""^'|["<>=&|,]""", name):
                reason = "MDAnalysis sets names apart with blanks alone, and takes no quotes or operators among them."
                raise SelectionError(reason, self._span(name))
        names = [name.removeprefix("\\") for name in given]
        mode = "~" if any("[" in name or fnmatchcase(" ", name) > fnmatchcase("", name) for name in names) else "?"
        values = (
            tree.Value(self._span(token), _as_regex(name) if mode == "~" else name)
            for token, name in zip(given, names, strict=True)
        )
        return tree.MatchText(span, LABELS[word].keyword, mode, tuple(values))

    def _ranges(self, words: Sequence[Token], item: str) -> Iterator[tuple[str, str | None]]:
        """Items, and ranges such as 1:5, 1-5 and 1 to 5."""
        text, at = " ".join(words), 0
        pattern = re.compile(rf"({item})(?:(?: ?: ?|- ?| - | -(?=-)| to )({item}))?(?: |$)")
        while at < len(text):
            if not (found := pattern.match(text, at)):
                raise SelectionError("A number or a range is needed here.", self._span(words[text.count(" ", 0, at)]))
            yield found[1], found[2]
            at = found.end()

    def on_numbers(self, span: Span, word: Token, *given: Token) -> tree.Node:
        whole = LABELS[word].keyword.kind == "integer"
        ranges = [
            (float(low), float(high or low)) if high or whole else _around(float(low))
            for low, high in self._ranges(given, r"[-+]?\d+" if whole else NUMBER)
        ]
        return self.in_ranges(span, LABELS[word], ranges)

    def on_resids(self, span: Span, *given: Token) -> tree.Node:
        def place(text: str) -> float:
            return with_code(int(number := text.rstrip(string.ascii_letters)), text[len(number) :])

        ranges = [(place(low), place(high or low)) for low, high in self._ranges(given, RESID)]
        return self.in_ranges(span, Label("mda_resid"), ranges)

    def on_atom(self, span: Span, segid: Token, resid: Token, name: Token) -> tree.Node:
        number = self.in_ranges(span, LABELS["resid"], [(self.number(resid),) * 2])
        return tree.And(
            span, (self.named(span, "mda_segid", "=", [segid]), number, self.named(span, "name", "=", [name]))
        )

    def on_property(self, span: Span, word: Token) -> Token:  # type: ignore[override]
        return word

    def on_prop(self, span: Span, *words: Token) -> tree.Node:
        found = re.fullmatch(r"(abs )?([^ <>=!]+) ?([<>]=?|[=!]=) ?([^ ]+)", " ".join(words))
        absolute, name, operator, text = found.groups() if found else ("",) * 4
        if text in PROPERTIES:
            name, operator, text = text, MIRRORED.get(operator, operator), name
        if name not in PROPERTIES or PROPERTIES[name].keyword.kind == "text" or not re.fullmatch(NUMBER, text):
            raise SelectionError("'prop' compares x, y, z or a numeric keyword, as in 'prop abs z <= 5.0'.", span)
        label, value = PROPERTIES[name], float(text)
        if absolute and operator in ("<", "<="):
            sides = (operator, value), (operator.replace("<", ">"), -value)
            return tree.And(span, tuple(self.compared(span, label, *side) for side in sides))
        if absolute and operator in (">", ">="):
            sides = (operator, value), (operator.replace(">", "<"), -value)
            return tree.Or(span, tuple(self.compared(span, label, *side) for side in sides))
        if operator not in ("==", "!="):
            return self.compared(span, label, operator, value)
        values = ([value, -value] if value >= 0 else []) if absolute else [value]
        equal = self.in_ranges(span, label, [_around(each) if operator == "==" else (each, each) for each in values])
        return equal if operator == "==" else tree.Not(span, equal)

    def on_byres(self, span: Span, of: tree.Atoms) -> tree.Node:
        return tree.Same(span, KEYWORDS["resindex"], of)

    def on_same_as(self, span: Span, word: Token, joint: Token, of: tree.Atoms) -> tree.Node:
        if word not in SHARED:
            raise SelectionError("'same' takes a word such as residue, segment, fragment or resname.", self._span(word))
        if joint != "as":
            raise SelectionError(f"Unexpected '{joint}': expected 'as'.", self._span(joint))
        return same(span, SHARED[word].keyword, of)

    # Geometry

    def on_around(self, span: Span, cutoff: Token, of: tree.Atoms) -> tree.Node:
        return tree.Within(span, self.cutoff(cutoff), of, True, None)

    def on_isolayer(self, span: Span, inner: Token, outer: Token, of: tree.Atoms) -> tree.Node:
        near = tree.Not(span, tree.Within(span, self.cutoff(inner), of, False, None))
        return tree.And(span, (tree.Within(span, self.cutoff(outer), of, True, None), near))

    def on_point(self, span: Span, *words: Token) -> tree.Node:
        point = tree.Fixed(span, tuple(in_nm(self.number(word)) for word in words[:3]))
        return tree.Within(span, self.cutoff(words[3]), point, False, None)

    def on_sphere(self, span: Span, *parts: Any) -> tree.Node:
        *radii, of = parts
        centre = tree.Centre(span, of, weighted=False, periodic=False, optional=True)
        *inner, outer = (tree.Within(span, self.cutoff(radius), centre, False, None) for radius in radii)
        return tree.And(span, (outer, tree.Not(span, inner[0]))) if inner else outer

    def on_cylinder(self, span: Span, *parts: Any) -> tree.Node:
        *radii, top, bottom, of = parts
        centre = tree.Centre(span, of, weighted=False, periodic=False, optional=True)
        dx, dy, dz = (tree.Offset(span, axis, centre, None) for axis in range(3))
        squares = tuple(tree.Function(span, KEYWORDS["sqr"], each) for each in (dx, dy))
        radius = tree.Function(span, KEYWORDS["sqrt"], tree.Arithmetic(span, ("+",), squares))
        limits = [(dz, ">", bottom), (dz, "<", top), *zip([radius] * 2, "<>", reversed(radii), strict=False)]
        return tree.And(
            span,
            tuple(
                tree.Comparison(span, sign, value, tree.Constant(span, in_nm(self.number(word))))
                for value, sign, word in limits
            ),
        )


FRONT_END = FrontEnd("mda", MdaBuilder, LABELS, CLASSES, {"and": "AND", "or": "OR"}, LEFT_OUT)
