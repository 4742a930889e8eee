"""`vmd:`, the selections of VMD. The grammar is grammar/vmd.lark."""

import re
from dataclasses import replace
from typing import Any

from lark import Token

from selana.selection import tree
from selana.selection.builder import chain, property_of, same, structure_of
from selana.selection.dialects import DIALECT_KEYWORDS
from selana.selection.front_ends.base import KEYWORDS, ForeignBuilder, FrontEnd, Label
from selana.selection.spans import SelectionError, Span

_ALIKE = "name element resname altloc segname segid index serial resid atomicnumber numbonds mass charge beta occupancy"
LABELS = {
    **{word: Label(word) for word in [*_ALIKE.split(), "phi", "psi", "structure", "sequence"]},
    **{word: Label(f"vmd_{word}") for word in ("type", "chain", "pfrag", "nfrag")},
    **{word: Label(word, in_angstrom=True) for word in ("x", "y", "z", "vx", "vy", "vz")},
    "insertion": Label("insertcode"),
    "residue": Label("resindex", shift=1),
    "fragment": Label("mol", shift=1),
}
# The single words that VMD defines by other selections.
MACROS = {
    "waters": "water", "amino": "protein", "hetero": "not (protein or nucleic)", "alpha": "protein and name CA",
    "noh": "not hydrogen", "bonded": "numbonds > 0", "solvent": "not (protein or nucleic or sugar or lipid)",
    "carbon": 'name "C.*" and not ion', "sulfur": 'name "S.*" and not ion',
    "nitrogen": 'name "N.*"', "oxygen": 'name "O.*"',
    "acidic": "resname ASP GLU", "basic": "resname ARG HIS HSP LYS", "charged": "acidic or basic",
    "neutral": "resname ASX CYS GLN GLX HIS HYP MET PCA PHE TRP TYR VAL",
    "hydrophobic": "resname ALA ILE LEU MET PHE PRO TRP VAL", "polar": "protein and not hydrophobic",
    "aliphatic": "resname ALA GLY ILE LEU VAL", "aromatic": "resname HIS PHE TRP TYR",
    "cyclic": "aromatic or resname PRO", "acyclic": "protein and not cyclic",
    "buried": "resname ALA CYS ILE LEU MET PHE TRP VAL", "surface": "protein and not buried",
    "small": "resname ALA GLY SER", "medium": "resname ASN ASP ASX CYS HYP PCA PRO THR VAL",
    "large": "protein and not (small or medium)",
    "at": "resname A ADE T THY", "cg": "resname C CYT G GUA",
    "purine": "resname A ADE G GUA", "pyrimidine": "resname C CYT T THY U URA",
    "lipid": "resname DLPE DMPC DPPC GPC LPPC PALM PC PGCL POPC POPE", "lipids": "lipid",
    "ion": "resname AL BA CA CAL CD CES CL CLA CO CS CU CU1 CUA HG IN IOD K LIT MG MN3 MO3 MO4 MO5 MO6 NA NAW OC7 PB "
    "POT PT RB SOD TB TL WO4 YB ZN ZN1 ZN2", "ions": "ion",
    "sugar": "resname AGLC", "glycan": "resname AFUC AMAN BGLN BMA BMAN FUC MAN NAG", "heme": "resname HEM HEME",
    "drude": "type DRUD LP", "conformationall": 'altloc ""',
    **{f"conformation{letter}": f'altloc "" {letter}' for letter in "ABCDEF"},
    "helix": "structure H G I", "alpha_helix": "structure H", "helix_3_10": "structure G", "pi_helix": "structure I",
    "sheet": "structure E B", "betasheet": "sheet", "beta_sheet": "sheet", "extended_beta": "structure E",
    "bridge_beta": "structure B", "turn": "structure T", "coil": "structure C",
}  # fmt: skip
CLASSES = [name[4:] for name, each in DIALECT_KEYWORDS.items() if name[:4] == "vmd_" and each.kind == "class"]
TERMINALS = {
    "and": "_AND",
    "&&": "_AND",
    "or": "OR",
    "||": "OR",
    "not": "_NOT",
    "to": "_TO",
    "...": "_TO",
    **dict.fromkeys(["within", "exwithin", "pbwithin"], "WITHIN"),
    **dict.fromkeys(["eq", "ne", "lt", "le", "gt", "ge", "=~"], "TEXT_COMPARISON"),
    **{name: "FUNCTION" for name, keyword in KEYWORDS.items() if keyword.kind == "function"},
}
LEFT_OUT = {
    **dict.fromkeys(["user", "user2", "user3", "user4", "ufx", "ufy", "ufz", "radius", *(f"flag{n}" for n in range(8))],
                    "it is a value that VMD itself gives the atoms"),
    **{f"{word}{n}": "it needs a volumetric map" for word in ("vol", "volindex", "interpvol") for n in range(8)},
    **dict.fromkeys(["ringsize", "maxringsize", "pucker"], "selana does not look for rings"),
    **dict.fromkeys(["backbonetype", "residuetype"], "use backbone, protein, nucleic or water"),
    "rasmol": "it is the language of another program",
}  # fmt: skip
LAST_NAME = "\U0010ffff"
Item = tuple[Token, Token | None]


def _text(word: Token) -> str:
    if word.type == "PATTERN":
        return word[1:-1].replace('\\"', '"').replace("\\\\", "\\")
    return re.sub(r"\\(['\\])", r"\1", word[1:-1]) if word.type == "LITERAL" else str(word)


class VmdBuilder(ForeignBuilder):
    def on_of_class(self, span: Span, word: Token, rest: tree.Atoms | None = None) -> tree.Node:
        place = self._span(word)
        if word in MACROS:
            node, _ = FRONT_END.parse(Span(MACROS[word], 0, len(MACROS[word])), {}, stands_for=place)
        else:
            node = tree.Class(place, KEYWORDS[f"vmd_{word}"]) if word in CLASSES else tree.Every(place, word == "all")
        return node if rest is None else self.on_conjunction(span, node, rest)

    def on_conjunction(self, span: Span, *terms: tree.Atoms) -> tree.Node:
        """`nearest` picks among the atoms that the terms before it leave."""
        built: list[tree.Atoms] = []
        for term in chain(tree.And, span, terms).terms:
            if isinstance(term, tree.Nearest):
                term = replace(term, among=chain(tree.And, span, [*built, term.among]))
            built.append(term)
        return tree.And(span, tuple(built))

    def on_item(self, span: Span, first: Token, last: Token | None = None) -> Item:
        for word in (first, last):
            if word and word[0] in "$@":
                raise SelectionError("VMD's references to Tcl variables are left out.", self._span(word))
        return first, last

    def on_names(self, span: Span, word: Token, *items: Item) -> tree.Node:
        """Double quotes make a regular expression."""
        if word == "sequence":
            patterns = [".*".join(_text(end) for end in item if end) for item in items]
            return tree.Sequence(span, tuple(tree.Value(span, pattern) for pattern in patterns))
        regular = any(first.type == "PATTERN" and not last for first, last in items)
        values = []
        for first, last in items:
            text = re.escape(_text(first)) if regular and first.type != "PATTERN" and not last else _text(first)
            values.append(tree.Value(self._span(first), text, last=last and _text(last)))
        if word == "structure":
            return self._structure(span, values)
        return tree.MatchText(span, LABELS[word].keyword, "~" if regular else "=", tuple(values))

    def _structure(self, span: Span, values: list[tree.Value]) -> tree.Atoms:
        """Whatever has no other structure is coil, the solvent too."""
        letters = structure_of(span, values).letters
        if "~" not in letters:
            return tree.Structure(span, letters)
        others = "".join(letter for letter in "HGIEBT" if letter not in letters)
        return tree.Not(span, tree.Structure(span, others)) if others else tree.Every(span, True)

    def on_text_comparison(self, span: Span, word: Token, operator: Token, value: Token) -> tree.Node:
        text, sign = _text(value), {"==": "eq", "=": "eq", "!=": "ne"}.get(operator, str(operator))
        if sign not in TERMINALS or LABELS[word].keyword.kind != "text":
            raise SelectionError(f"'{word}' cannot be compared with '{operator}'.", self._span(operator))
        if sign == "=~":
            return self.named(span, LABELS[word].ours, "~", [f".*({text}).*"])
        first, last = {"le": ("", text), "gt": ("", text), "ge": (text, LAST_NAME), "lt": (text, LAST_NAME)}.get(
            sign, (text, None)
        )
        found = tree.MatchText(span, LABELS[word].keyword, "=", (tree.Value(self._span(value), first, last=last),))
        return tree.Not(span, found) if sign in ("ne", "gt", "lt") else found

    def on_numbers(self, span: Span, word: Token, *items: Item) -> tree.Node:
        ranges = [(self.number(low, _text(low)), self.number(high or low, _text(high or low))) for low, high in items]
        if LABELS[word].keyword.kind == "integer" and not all(end.is_integer() for ends in ranges for end in ends):
            raise SelectionError(f"'{word}' takes whole numbers.", span)
        return self.in_ranges(span, LABELS[word], ranges)

    def on_quantity(self, span: Span, word: Token) -> tree.Node:
        label = LABELS[word]
        ours = property_of(span, label.keyword)
        if not (label.in_angstrom or label.shift):
            return ours
        operator, number = ("*", 10) if label.in_angstrom else ("-", label.shift)
        return tree.Arithmetic(span, (operator,), (ours, tree.Constant(span, float(number))))

    def on_raised(self, span: Span, base: tree.Number, exponent: tree.Number) -> tree.Node:
        return self.on_power(span, base, "^", exponent)

    def on_comparison(self, span: Span, *parts: Any) -> tree.Node:
        left, operator, right = parts[0], "==" if parts[1] == "=" else str(parts[1]), parts[2]
        if isinstance(left, tree.Constant):
            left, operator, right = right, operator.translate(str.maketrans("<>", "><")), left
        if isinstance(right, tree.Constant) and str(left.span) in LABELS:
            return self.compared(span, LABELS[str(left.span)], operator, right.value)
        return tree.Comparison(span, operator, left, right)

    def on_around(self, span: Span, word: Token, cutoff: Token, of: tree.Atoms) -> tree.Node:
        return tree.Within(span, self.cutoff(cutoff), of, word == "exwithin", None)

    def on_nearest_to(self, span: Span, count: tree.Number, to: tree.Atoms) -> tree.Node:
        return self.on_nearest(span, None, count, tree.Not(span, to), to)

    def on_same_as(self, span: Span, word: Token, of: tree.Atoms) -> tree.Node:
        return same(span, LABELS[word].keyword, of)


FRONT_END = FrontEnd("vmd", VmdBuilder, LABELS, ["all", "none", *CLASSES, *MACROS], TERMINALS, LEFT_OUT)
