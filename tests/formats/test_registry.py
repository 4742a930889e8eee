import re
from pathlib import Path

from selana.formats import registry


def test_every_function_that_the_registry_names_exists():
    targets = set(re.findall(r'"([a-z]\w+\.[A-Za-z]\w+)"', Path(registry.__file__).read_text()))
    assert {*registry.WRITERS.values(), "xtc.XtcReader", "rare.open_mol2"} <= targets
    assert all(callable(registry._imported(target)) for target in targets)
