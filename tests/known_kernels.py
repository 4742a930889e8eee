"""A plugin for pytest that lists the kernels which the tests of the tools call. `make kernels` runs it."""

from collections import Counter

import pytest

from selana.numerics.jit import Kernel
from selana.numerics.jit.known import LIST, line_of

tests_that_use = Counter()


@pytest.fixture(autouse=True)
def noting_kernels(monkeypatch, record_property):
    lines, call = set(), Kernel.__call__

    def noted(kernel, *arguments):
        if kernel.__module__.startswith("selana."):
            lines.add(line_of(kernel, arguments))
        return call(kernel, *arguments)

    monkeypatch.setattr(Kernel, "__call__", noted)
    yield
    record_property("kernels", sorted(lines))


def pytest_runtest_logreport(report):
    tests_that_use.update(dict(report.user_properties).get("kernels", ()))


def pytest_terminal_summary():
    LIST.write_text("".join(f"{line}\n" for line in sorted(tests_that_use, key=lambda x: (-tests_that_use[x], x))))
