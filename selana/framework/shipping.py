"""Sending a user's own code to workers, which may lack its files or hold an older import of them."""

import contextlib
import importlib.abc
import importlib.util
import pickle
import re
import sys
import sysconfig
from collections.abc import Iterable, Mapping
from importlib.machinery import ModuleSpec
from pathlib import Path
from typing import Any

from selana.errors import SelanaError
from selana.resources import PACKAGE

IMPORT = re.compile(r"^\s*(?:from\s+(\w+)[\w.]*\s+import|import\s+([\w., ]+))", re.MULTILINE)
INSTALLED = [PACKAGE, *(Path(sysconfig.get_path(name)) for name in ("stdlib", "platstdlib"))]
Sources = Mapping[str, tuple[str, str]]  # for each module's name, its file's name and its text


def _is_own(file: object) -> bool:
    """Whether this is Python code that is not installed, and so not the same on a worker."""
    if not (isinstance(file, str) and file.endswith(".py")):
        return False
    path = Path(file)
    return not ({"site-packages", "dist-packages"} & set(path.parts) or any(map(path.is_relative_to, INSTALLED)))


def pickled(work: object, classes: Iterable[type]) -> tuple[bytes, Sources]:
    """The work with the user's classes and functions as they are now, and the files that these may still import."""
    import cloudpickle

    own = {
        name: each for name, each in list(sys.modules.items()) if _is_own(getattr(each, "__dict__", {}).get("__file__"))
    }
    added = [each for name, each in own.items() if name == each.__name__ != "__main__"]
    added = [each for each in added if each.__name__ not in cloudpickle.list_registry_pickle_by_value()]
    try:
        for module in added:
            cloudpickle.register_pickle_by_value(module)
        packed = bytes(cloudpickle.dumps(work))
    except (TypeError, pickle.PicklingError) as error:
        raise SelanaError(f"The module cannot be sent to the workers: {error}") from None
    finally:
        for module in added:
            cloudpickle.unregister_pickle_by_value(module)
    homes = {base.__module__ for kind in classes for base in kind.__mro__} & own.keys()
    return packed, _imported_by([Path(own[name].__file__ or "") for name in homes])


def _imported_by(waiting: list[Path]) -> Sources:
    """The user's files that these import, also inside a function, and so on."""
    found: dict[str, tuple[str, str]] = {}
    while waiting:
        text = _text_of(waiting.pop())
        for name in {name for match in IMPORT.findall(text) for name in re.findall(r"(?<![\w.])\w+", " ".join(match))}:
            with contextlib.suppress(ImportError, ValueError):
                spec = None if name in found or name == "__main__" else importlib.util.find_spec(name)
                if spec and spec.origin and _is_own(spec.origin):
                    top = Path(spec.origin)
                    for path in top.parent.rglob("*.py") if top.stem == "__init__" else [top]:
                        inner = path.relative_to(top.parent).with_suffix("").parts * (top.stem == "__init__")
                        found[".".join([name, *inner]).removesuffix(".__init__")] = str(path), _text_of(path)
                        waiting.append(path)
    return found


def _text_of(path: Path) -> str:
    with contextlib.suppress(OSError, ValueError, SyntaxError):
        return importlib.util.decode_source(path.read_bytes())
    return ""


class _Shipped(importlib.abc.MetaPathFinder, importlib.abc.SourceLoader):  # type: ignore[misc]
    """Imports from the texts that came with the work."""

    def __init__(self) -> None:
        self.sources: Sources = {}

    def find_spec(self, name: str, *_: Any) -> ModuleSpec | None:
        return importlib.util.spec_from_loader(name, self) if name in self.sources else None

    def get_filename(self, name: str) -> str:
        return self.sources[name][0]

    def get_data(self, path: str) -> bytes:
        return dict(self.sources.values())[path].encode()


_shipped = _Shipped()


def unpickled(packed: bytes, sources: Sources) -> Any:
    """On a worker. Modules that it imported from other texts are forgotten."""
    for name, (_, text) in sources.items():
        known = _shipped.sources.get(name, (None, None))[1]
        if known != text or getattr(sys.modules.get(name), "__loader__", _shipped) is not _shipped:
            sys.modules.pop(name, None)
    _shipped.sources = sources
    if _shipped not in sys.meta_path:
        sys.meta_path.insert(0, _shipped)
    return pickle.loads(packed)
