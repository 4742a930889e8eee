"""The reference of the public interface, from its signatures and docstrings."""

import inspect
import re
from collections.abc import Iterator
from functools import cached_property
from typing import Any

import selana
from selana import steps, toolbox


def _signature(function: Any) -> str:
    """Without the types, which an editor shows."""
    shown = [
        each.replace(annotation=each.empty, default=each.default if _is_plain(each.default) else ...)
        for each in inspect.signature(function).parameters.values()
        if each.name not in ("self", "cls") and not each.name.startswith("_")
    ]
    return f"({str(inspect.Signature(shown))[1:-1].replace('Ellipsis', '...')})"


def _is_plain(default: object) -> bool:
    return default in (inspect.Parameter.empty, None, ()) or isinstance(default, bool | int | float | str)


def _own_text(thing: Any) -> str:
    text = inspect.cleandoc(thing.__doc__ or "")
    return "" if re.match(r"\w+\(.*\)$", text, re.DOTALL) else text  # a dataclass makes one up


def _members(kind: type) -> Iterator[str]:
    fields = [name for name in vars(kind).get("__annotations__", {}) if not name.startswith("_")]
    if fields:
        yield f"- Attributes: {', '.join(f'`{name}`' for name in fields)}."
    for name, member in vars(kind).items():
        inner = member.func if isinstance(member, cached_property) else getattr(member, "__func__", member)
        is_property = isinstance(member, property | cached_property)
        inherited = any(name in vars(base) for base in kind.__mro__[1:]) and not _own_text(inner)
        if (
            not inherited
            and (name == "__getitem__" or not name.startswith("_"))
            and (is_property or inspect.isfunction(inner))
        ):
            call = name if is_property else name + _signature(inner)
            call = f"[{call.partition('(')[2][:-1]}]" if name == "__getitem__" else call
            yield f"- `{call}`{': ' * bool(text := ' '.join(_own_text(inner).split()))}{text}"


def _entry(name: str, thing: Any) -> Iterator[str]:
    if inspect.isfunction(thing):
        yield from (
            "",
            f"### {name}",
            "",
            f"`{name}{_signature(thing)}`",
            *filter(None, ["\n" * bool(_own_text(thing)) + _own_text(thing)]),
        )
    elif inspect.isclass(thing) and thing.__module__.startswith("selana"):
        bases = [base.__name__ for base in thing.__mro__[1:] if base.__name__ in selana.__all__][:1]
        made = [f"`{name}{_signature(thing.__init__)}`"] * inspect.isfunction(vars(thing).get("__init__"))
        paragraphs = [
            *made,
            _own_text(thing),
            *(f"It is a kind of `{base}`." for base in bases),
            "\n".join(_members(thing)),
        ]
        yield from ("", f"### {name}", *(f"\n{each}" for each in paragraphs if each))


def reference_page() -> Iterator[str]:
    yield from ("# Reference of the public interface", "")
    yield "Everything here keeps working in later releases. The [tools](tools.md) have pages of their own."
    for module in (selana, toolbox, steps):
        yield from ("", f"## {module.__name__}", "", inspect.cleandoc(module.__doc__ or ""))
        for name in sorted(module.__all__, key=str.lower):
            yield from _entry(name, getattr(module, name))
