"""The syntax tree. Nodes are frozen, and equal when they mean the same, wherever they stand in the text."""

from collections.abc import Iterator
from dataclasses import FrozenInstanceError, dataclass, field, fields
from typing import Any, ClassVar, dataclass_transform

from selana.selection.keywords import Keyword
from selana.selection.spans import SelectionError, Span

MAX_DEPTH = 100
MAX_SIZE = 200_000  # nodes, with every use of a variable counted in full


@dataclass_transform(frozen_default=True, field_specifiers=(field,))
class _Frozen:
    """A frozen dataclass. All share these methods, since writing them for each class would slow every start."""

    def __init_subclass__(cls) -> None:
        dataclass(init=False, eq=False, repr=False)(cls)

    def __init__(self: Any, *values: Any, **named: Any) -> None:
        vars(self).update(zip(self.__match_args__, values, strict=False), **named)
        if len(values) + len(named) != len(vars(self).keys() & self.__match_args__):
            raise TypeError(f"{type(self).__name__} has the fields {', '.join(self.__match_args__)}")
        self.__post_init__()

    def __setattr__(self, name: str, value: Any = None) -> None:
        raise FrozenInstanceError(f"cannot change the field {name!r}")

    __delattr__ = __setattr__


class Node(_Frozen):
    span: Span
    moves: ClassVar[bool] = False  # whether the node itself looks at coordinates

    def __post_init__(self) -> None:
        meaning = tuple(getattr(self, each.name) for each in fields(self)[1:])
        flat = [item for value in meaning for item in (value if isinstance(value, tuple) else (value,))]
        children = tuple(item for item in flat if isinstance(item, Node))
        dynamic = any(isinstance(item, Keyword) and item.of_vectors for item in flat)
        vars(self).update(
            _meaning=meaning,
            _hash=hash((type(self).__name__, meaning)),
            _children=children,
            _dynamic=self.moves or dynamic or any(child.dynamic for child in children),
            _depth=1 + max((vars(child)["_depth"] for child in children), default=0),
            _size=1 + sum(vars(child)["_size"] for child in children),
        )
        if vars(self)["_depth"] > MAX_DEPTH:
            raise SelectionError(f"The selection is nested more than {MAX_DEPTH} levels deep.", self.span)
        if vars(self)["_size"] > MAX_SIZE:
            raise SelectionError(
                f"With its variables written out, the selection has over {MAX_SIZE:,} parts.", self.span
            )

    def __hash__(self) -> int:
        return int(vars(self)["_hash"])

    def __eq__(self, other: Any) -> bool:
        return type(other) is type(self) and vars(self)["_meaning"] == vars(other)["_meaning"]

    @property
    def children(self) -> tuple["Node", ...]:
        return vars(self)["_children"]  # type: ignore[no-any-return]

    @property
    def dynamic(self) -> bool:
        """Whether the value depends on the frame."""
        return bool(vars(self)["_dynamic"])

    def walk(self) -> Iterator["Node"]:
        waiting, seen = [self], set()
        while waiting:
            if id(node := waiting.pop()) not in seen:
                seen.add(id(node))
                yield node
                waiting += reversed(node.children)


class Atoms(Node):
    """A set of atoms."""


class Number(Node):
    """A number for each atom."""


class Position(Node):
    """A list of positions."""


class Value(Node):
    """An item of a keyword's list: `text` as it was typed, and for a number or a range its limits."""

    text: str
    low: float | None = None
    high: float | None = None
    is_length: bool = False  # it came with a unit
    wild: bool = False  # it came without quotes, so * and ? are wildcards whatever else it holds
    last: str | None = None  # for the range of names from `text` to this one


class Constant(Number):
    value: float


class Length(Constant):
    """A number that came with a unit, in nm."""


class Property(Number):
    keyword: Keyword
    position_type: str | None


class Torsion(Property):
    moves = True


class Offset(Number):
    """A component of the periodic vector from a position."""

    axis: int
    origin: Node
    position_type: str | None
    moves = True


class PropertyOf(Number):
    keyword: Keyword
    of: Node


class Distance(Number):
    origin: Node
    cutoff: float
    single: bool
    position_type: str | None
    moves = True


class Arithmetic(Number):
    """`operands` joined by `operators`, from left to right."""

    operators: tuple[str, ...]
    operands: tuple[Number, ...]


class Function(Number):
    keyword: Keyword
    argument: Number


class Every(Atoms):
    """`all`, or `none`."""

    selected: bool


class GroupReference(Atoms):
    key: str | int
    bare: bool = False  # a name inside an expression, without `group`


class Class(Atoms):
    keyword: Keyword


class MatchText(Atoms):
    keyword: Keyword
    mode: str | None  # one of = ? ~
    values: tuple[Value, ...]


class MatchNumber(Atoms):
    subject: Property
    values: tuple[Value, ...]


class Comparison(Atoms):
    operator: str
    left: Number
    right: Number


class Not(Atoms):
    term: Atoms


class And(Atoms):
    terms: tuple[Atoms, ...]


class Or(Atoms):
    terms: tuple[Atoms, ...]


class Xor(Atoms):
    terms: tuple[Atoms, ...]


class Within(Atoms):
    cutoff: float
    of: Node
    exclusive: bool
    position_type: str | None
    moves = True


class SolidAngle(Atoms):
    apex: Node
    through: Node
    cutoff: float
    position_type: str | None
    moves = True


class Nearest(Atoms):
    count: int
    among: Atoms
    to: Node
    position_type: str | None
    moves = True


class Same(Atoms):
    keyword: Keyword
    of: Atoms


class Bonded(Atoms):
    to: Atoms


class WithinBonds(Atoms):
    steps: int
    of: Atoms


class Structure(Atoms):
    letters: str  # of DSSP
    moves = True


class Sequence(Atoms):
    patterns: tuple[Value, ...]


class Leaflet(Atoms):
    upper: bool
    heads: Atoms
    moves = True


class Connected(Atoms):
    cutoff: float
    through: Atoms
    to: Atoms
    moves = True


class Fixed(Position):
    xyz: tuple[float, ...]


class Centre(Position):
    of: Atoms
    weighted: bool
    periodic: bool
    optional: bool = False  # then no atoms are no error, and nothing is near their centre


class Typed(Position):
    position_type: str
    of: Atoms


class Plus(Position):
    parts: tuple[Node, ...]


class Merge(Position):
    first: Node
    second: Node
    stride: int


class Permute(Position):
    of: Node
    destinations: tuple[int, ...]


@dataclass(frozen=True)
class Statement:
    """One selection. `name` is the one it was given, and `text` how it was written."""

    node: Node
    text: str
    name: str | None = None


Built = Statement | tuple[str, Node]  # a selection, or a variable and its value


def outline(node: Node, depth: int = 0) -> Iterator[str]:
    """How a selection was parsed: a line for each node, indented under its parent."""
    kind = {"MatchText": "Match", "MatchNumber": "Match", "GroupReference": "Group"}.get(
        name := type(node).__name__, name
    )
    text = " ".join(str(node.span).split())
    yield f"{'  ' * depth}{kind:<{max(1, 22 - 2 * depth)}} {'dynamic' if node.dynamic else 'static ':7}  {text}"
    for child in () if isinstance(node, MatchText | MatchNumber | Sequence) else node.children:
        yield from outline(child, depth + 1)
