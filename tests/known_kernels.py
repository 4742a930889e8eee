"""A plugin for pytest that lists the kernels which the tests of the tools call. `make kernels` runs it."""

import pytest

from selana.numerics.jit import Kernel
from selana.numerics.jit.cache import Entry
from selana.numerics.jit.known import LIST, call_of, line_of

in_usual_script, elsewhere = set(), set()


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
    lines = in_usual_script if "test_the_usual_script" in report.nodeid else elsewhere
    lines.update(dict(report.user_properties).get("kernels", ()))


def size_of(line):
    return len(Entry(call_of(line)[0].__wrapped__, None, None).sources)


def pytest_terminal_summary():
    # A job ends with the check for turned frames, and waits for its kernel. So no helper is stopped in the midst of it.
    common = sorted(sorted(in_usual_script), key=lambda line: (":_list_pairs " in line, size_of(line)))
    LIST.write_text("\n".join([*common, "", *sorted(elsewhere - in_usual_script), ""]))
