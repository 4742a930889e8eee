import numpy as np

from selana.numerics.series.timeline import find_irregularities


def test_gaps_repeats_and_reversals():
    found = find_irregularities(np.array([0, 2, 4, 10, 12, 12, 14, 8, 10.0]))
    assert (found.step, *(each.tolist() for each in found[1:])) == (2, [3], [5], [7])


def test_rounding_late_in_a_run_is_no_gap():
    times = (2e6 + 0.16 * np.arange(200)).astype(np.float32)  # stored steps are 0.125 or 0.25
    assert not len(find_irregularities(times).gaps)
    assert find_irregularities(np.delete(times, [50, 51, 52])).gaps.tolist() == [50]


def test_too_few_times():
    for times in ([], [3.0]):
        found = find_irregularities(np.array(times))
        assert (found.step, *map(len, found[1:])) == (0, 0, 0, 0)
