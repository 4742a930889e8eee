"""Handing results to pandas, which is optional."""

from importlib import import_module
from typing import Any

from selana.errors import SelanaError


def pandas() -> Any:
    try:
        return import_module("pandas")
    except ImportError:
        raise SelanaError("to_pandas needs pandas. Install it with 'pip install pandas'.") from None
