"""Whether a file of ours holds the numbers of GROMACS's."""

import re
from dataclasses import dataclass
from decimal import Decimal

import mdtraj
import numpy as np

NUMBER = r"[-+]?(?:\d+\.?\d*|\.\d+)(?:[eE][-+]?\d+)?|-?nan|-?inf"


@dataclass(frozen=True)
class Tolerance:
    """On top of the rounding of GROMACS's last printed digit."""

    rtol: float = 2e-5  # of the largest value in the same column
    atol: float = 0.0
    outliers: float = 0.0  # the share of values that may differ, where rounding moves a count across an edge
    unsigned: bool = False  # for eigenvectors
    period: float = 0.0  # 360 for angles


def rounding(word):
    exponent = Decimal(word).as_tuple().exponent
    return 1.01 * 10.0**exponent if "." in word else 0.0


def assert_near(theirs, ours, slack, tolerance):
    assert ours.shape == theirs.shape
    if tolerance.unsigned:
        theirs, ours = abs(theirs), abs(ours)
    defined = np.isfinite(theirs)
    gaps = abs(np.where(defined, ours, 0) - np.where(defined, theirs, 0))
    if tolerance.period:
        gaps = np.minimum(gaps, abs(gaps - tolerance.period))
    scale = abs(np.where(defined, theirs, 0)).max(axis=0, initial=0)
    far = ~(gaps <= slack + tolerance.atol + tolerance.rtol * scale)
    assert far.sum() <= tolerance.outliers * far.size, f"{ours[far][:5]} in place of {theirs[far][:5]}"


def assert_rows_near(theirs, ours, tolerance):
    assert [len(row) for row in ours] == [len(row) for row in theirs]
    for width in {len(row) for row in theirs}:
        want, got = ([row for row in rows if len(row) == width] for rows in (theirs, ours))
        slack = np.vectorize(rounding, otypes=[float])(want)
        if any(len(set(column)) > 1 for column in slack.T):  # %g drops zeros, but is good to five digits
            slack = np.minimum(slack, np.maximum(1e-4 * np.nan_to_num(abs(np.array(want, float))), slack.min(axis=0)))
        assert_near(np.array(want, float), np.array(got, float), slack, tolerance)


def table_rows(text):
    lines = (line.split("#")[0] for line in text.splitlines() if not line.startswith("@"))
    return [row for line in lines if (row := [word for word in line.split() if re.fullmatch(NUMBER, word)])]


def matrices(text):
    for part in text.split("static char")[1:]:
        size, *lines = re.findall(r'^"([^"]*)"(?:.*"(.*)")?', part, re.MULTILINE)
        _, _, count, width = map(int, size[0].split())
        numeric = all(re.fullmatch(NUMBER, label) for _, label in lines[:count])
        levels = {code[:width]: float(label) if numeric else i for i, (code, label) in enumerate(lines[:count])}
        values = [[levels[code] for code in re.findall("." * width, row)] for row, _ in lines[count:]]
        yield np.array(values, float), 1.01 * abs(np.diff(list(levels.values()))).max() * numeric


def assert_same(theirs, ours, tolerance):
    """`theirs` and `ours` are paths with the same extension."""
    if ours.suffix in (".xtc", ".trr"):
        with mdtraj.open(str(theirs)) as first, mdtraj.open(str(ours)) as second:
            want, got = first.read()[0], second.read()[0]
        assert got.shape == want.shape
        assert_near(want.reshape(-1, 3), got.reshape(-1, 3), 1.01e-3 if ours.suffix == ".xtc" else 1e-5, tolerance)
        return
    want, got = theirs.read_text("latin-1"), ours.read_text("latin-1")
    if ours.suffix == ".ndx":
        assert got.split() == want.split()
    elif ours.suffix == ".xpm":
        for (values, step), (others, _) in zip(matrices(want), matrices(got), strict=True):
            assert_near(values, others, step, tolerance)
    elif ours.suffix == ".pdb":
        atoms = [re.findall(r"^ATOM.*", text, re.MULTILINE) for text in (want, got)]
        assert [line[12:21] + line[22:26] for line in atoms[1]] == [line[12:21] + line[22:26] for line in atoms[0]]
        assert_rows_near(*([re.findall(r"-?\d+\.\d{1,3}", line[30:66]) for line in each] for each in atoms), tolerance)
    elif ours.suffix == ".gro":
        rows = (
            [re.findall(r"-?\d+\.\d+", line) for line in text.splitlines()[2:] if "t=" not in line]
            for text in (want, got)
        )
        assert_rows_near(*([row for row in each if row] for each in rows), tolerance)
    else:
        assert_rows_near(table_rows(want), table_rows(got), tolerance)


def assert_printed(number, report, tolerance):
    slack = rounding(number) + tolerance.atol + max(tolerance.rtol, 1e-4) * abs(float(number))
    assert any(abs(float(word) - float(number)) <= slack for word in re.findall(NUMBER, report)), (
        f"{number} in {report}"
    )
