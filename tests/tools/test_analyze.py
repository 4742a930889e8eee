import re
import subprocess
import sys
from pathlib import Path

import numpy as np
import pytest
from scipy.integrate import quad
from scipy.signal import lfilter

import selana
from selana.numerics.physics.recombination import geminate
from selana.tools import Analyze
from tests.support import numbers_in


def noise(*shape):
    return np.random.default_rng(5).normal(size=shape)


def saved(*columns, header=""):
    np.savetxt("graph.xvg", np.column_stack(columns), header=header, comments="")


def analyzed(**options):
    return selana.run(Analyze(**options))


def after(text, words, count=1):
    """The numbers that follow some words, up to the end of their line."""
    rest = str(text).split(words, 1)[1].split("\n")[0]
    numbers = [float(word) for word in re.findall(r"(?<= )-?\d[-+.e\d]*", rest)]
    return numbers[0] if count == 1 else numbers[:count]


def test_numba_is_not_loaded():
    saved(np.arange(60), noise(60, 2))
    flags = "analyze -ac -xc -msd -cc -dist -av -ee -g -fitfn exp -filter 5 -integrate -regression"
    code = f"import sys; from selana.cli.main import main; sys.exit(main({flags.split()}) or 'numba' in sys.modules)"
    assert subprocess.run([sys.executable, "-c", code], capture_output=True).returncode == 0


@pytest.mark.parametrize("suffix", ["xvg", "dat", "csv", "npz"])
def test_own_tables(suffix):
    selana.Table([0, 2, 4], [[1, 5], [2, 6], [6, 7]], legends=["left", "right"], unit="nm").save(f"own.{suffix}")
    found = analyzed(f=f"own.{suffix}", av=True)
    assert (found.av.x.tolist(), found.av[0].tolist(), found.av.xunit) == ([0, 2, 4], [3, 4, 6.5], "ps")
    assert "right" in found.summary


def test_a_single_column_has_no_times():
    saved([3, 4, 8])
    assert analyzed().av.x.tolist() == [0, 1, 2]


def test_the_unit_of_the_file_is_kept_or_converted(command):
    saved(np.arange(40) / 10, noise(40), header='@ xaxis label "Time (ns)"')
    assert "up to a lag of 1.5 ns" in command("analyze -ac -b 1 -e 3.9 -acflen 16").out
    assert "up to a lag of 1500 ps" in command("analyze -ac -b 1000 -tu ps -acflen 16").out
    assert "30 points, dt = 0.1\nThey run from 1 to 3.9 ns" in command("analyze -av -b 1 -tu ns").out
    assert numbers_in("average.xvg")[0, 0] == 1


def test_filter_of_many_points():
    times, period = np.arange(2040) / 2, 10
    saved(times, 7 + np.sin(2 * np.pi * times / period))
    offsets = np.arange(-20, 21) / 2
    weights = np.cos(np.pi * offsets / 20)
    gain = weights @ np.cos(2 * np.pi * offsets / period) / weights.sum()
    assert after(analyzed(filter=20).summary, "fluctuation:") == pytest.approx((1 - gain) / np.sqrt(2), rel=1e-6)


def test_long_lags_do_not_wrap_round():
    saved(np.arange(32), y := noise(32))
    expected = [np.mean(y[: 32 - lag] * y[lag:]) for lag in range(32)]
    assert analyzed(ac=True, acflen=32, subav=False, normalize=False).ac[0][0] == pytest.approx(expected)


def test_vectors():
    angles = 0.1 * np.arange(50)
    saved(angles, 2 * np.cos(angles), 2 * np.sin(angles), 0 * angles)
    curve = analyzed(ac=True, P=2).ac[0]
    assert curve[0] == pytest.approx(1.5 * np.cos(curve.x) ** 2 - 0.5)


def test_cross_correlation():
    y = noise(403)
    saved(np.arange(400) / 2, y[3:], 5 - 2 * y[:-3], y[::-1][:400])
    table = analyzed(xc=True, acflen=9).xc
    first, second = y[3:] - y[3:].mean(), y[:-3].mean() - y[:-3]
    expected = np.correlate(second, first, "full")[391:408] / (400 - abs(np.arange(-8, 9))) / first.std() / second.std()
    assert table["set 1 with set 2"] == pytest.approx(expected)
    assert (table.x[table[0].argmin()], table.y.shape[1]) == (1.5, 3)
    other_way = analyzed(xc=True, acflen=9, xcset=2, ncskip=3).xc
    assert other_way["set 2 with set 1"] == pytest.approx(expected[::-1][2::3])


def test_displacement_far_from_the_origin():
    saved(np.arange(21), 1e9 + 3 * np.arange(21))
    assert analyzed(msd=True).msd[0][0] == pytest.approx(9 * np.arange(11) ** 2)


def test_derivative_of_uneven_points():
    saved([0, 1, 3, 7], [0, 2, 6, 14])
    assert analyzed(d=True).av[0].tolist() == [2, 2, 2]


@pytest.mark.parametrize(
    ("function", "terms", "constant"),
    [
        ("exp_exp", [(0.4, 1), (0.6, 9)], 0),
        ("exp5", [(2, 1), (1, 9)], 0.3),
        ("exp7", [(2, 0.7), (1, 3), (1, 14)], -0.3),
    ],
)
def test_fitted_curves_follow_their_parameters(function, terms, constant):
    times = np.arange(500) / 8
    exact = constant + sum(size * np.exp(-times / time) for size, time in terms)
    saved(times, exact + 1e-4 * noise(500))
    found = analyzed(fitfn=function, beginfit=0.5)
    assert found.fitted["_0"].x[0] == 0.5
    assert found.fitted["_0"]["fit"] == pytest.approx(exact[4:], abs=3e-4)
    for number, (_, time) in enumerate(terms, 1):
        assert after(found.summary, f"tau{number} =") == pytest.approx(time, rel=0.01)


def test_the_fit_to_an_autocorrelation_starts_at_lag_zero():
    saved(np.arange(20_000), lfilter([1], [1, -np.exp(-1 / 5)], noise(20_000)))
    found = analyzed(ac=True, acflen=15, fitfn="exp", beginfit=3)
    time = after(found.summary, "tau =")
    assert time == pytest.approx(5, rel=0.1)
    assert found.ac[1][0] == pytest.approx(np.exp(-np.arange(15) / time), rel=1e-4)


def test_the_log_is_written_only_for_a_fit_to_the_sets(command):
    saved(np.arange(40), np.exp(-np.arange(40) / 4))
    for line in ("analyze", "analyze -fitfn none", "analyze -ac -fitfn exp"):
        command(line)
        assert not Path("fitlog.log").exists()
    command("analyze -fitfn exp")
    assert after(Path("fitlog.log").read_text(), "a1  =") == 4
    assert not list(Path().glob("fitted*"))


def test_block_errors_of_a_known_process():
    points, time, spacing = 60_000, 12, 0.5
    saved(spacing * np.arange(points), y := lfilter([1], [1, -np.exp(-1 / time)], noise(points)))
    found = analyzed(ee=True, eefitac=True, nbmin=100)
    error, share, fast, slow = after(found.summary, "err.est.", 4)
    assert error == pytest.approx(y.std() * np.sqrt(2 * time / points), rel=0.1)
    assert after(found.summary, "ac erest") == pytest.approx(error, rel=0.15)

    t = found.ee[0].x
    terms = [tau * (1 + tau / t * np.expm1(-t / tau)) for tau in (fast, slow)]
    curve = y.std() * np.sqrt(2 / (points * spacing) * (share * terms[0] + (1 - share) * terms[1]))
    assert found.ee[0][1] == pytest.approx(curve, rel=1e-4)
    assert after(analyzed(ee=True, eeexpfit=True).summary, "tau1") == pytest.approx(time * spacing, rel=0.1)


def test_block_errors_of_a_drift_and_of_a_constant():
    saved(np.arange(300), np.arange(300), np.full(300, 0.1))
    with pytest.warns(selana.SelanaWarning, match="set 1 do not level off"):
        found = analyzed(ee=True)
    assert not found.ee[1].y.any()


def test_block_errors_with_a_negative_tail():
    kicks = noise(30_000)
    saved(np.arange(30_000), lfilter([1], [1, -0.6], kicks) - 0.06 * lfilter([1], [1, -0.95], kicks))
    exact = (1 / 0.4 - 0.06 / 0.05) / np.sqrt(30_000)  # the sum of the response to one kick
    error, share = after(analyzed(ee=True, eenlc=True, nbmin=40).summary, "err.est.", 2)
    assert share > 1
    assert error == pytest.approx(exact, rel=0.2)


def test_regression_errors():
    x, sigma = np.arange(30.0), 0.5 + np.arange(30) % 3
    saved(x, y := 2 * x - 5 + sigma * noise(30), sigma)
    summary = analyzed(regression=True, xydy=True).summary
    line, covariance = np.polyfit(x, y, 1, w=1 / sigma, cov="unscaled")
    for name, value, variance in zip("ab", line, np.diag(covariance), strict=True):
        assert after(summary, f"\n{name}    =", 2) == pytest.approx([value, np.sqrt(variance)], rel=1e-5)
    assert after(summary, "Chi2                    =") == pytest.approx(
        np.sum(((np.polyval(line, x) - y) / sigma) ** 2), rel=1e-5
    )


def test_power_law_from_time_zero():
    times = np.arange(40) / 4
    saved(times, 3 * times**0.7)
    assert after(analyzed(power=True).summary, ":  error", 3) == pytest.approx([0, 0.7, 3])


def test_smooth_tail():
    saved(np.arange(400), lfilter([1], [1, -0.9], noise(400)))
    plain, smooth = (analyzed(ac=True, acflen=20, smooth=start).ac[0][0] for start in (-1, 5))
    assert smooth[:5] == pytest.approx(plain[:5])
    assert np.diff(np.log(smooth[5:]), 2) == pytest.approx(0, abs=1e-9)
    assert smooth == pytest.approx(plain, abs=0.1)


def test_luzar_with_errors():
    times, sigma = np.arange(200) / 20, np.full(200, 1e-3)
    c, n = np.exp(-times / 3), 0.3 * (np.exp(-times / 6) - np.exp(-times))
    saved(times, c, 0 * sigma, n, 0 * sigma, 0.8 * c - 0.5 * n + sigma * noise(200), sigma)
    summary = analyzed(luzar=True, xydy=True, fitstart=0).summary
    terms = np.column_stack([c, n])
    errors = 1e-3 * np.sqrt(np.diag(np.linalg.inv(terms.T @ terms)))
    assert [after(summary, "forward"), after(summary, "backward")] == pytest.approx(errors, rel=0.01)
    assert [after(summary, "Forward"), after(summary, "Backward")] == pytest.approx([0.8, 0.5], abs=4 * errors.max())


@pytest.mark.parametrize(("steepest", "size", "time"), [(False, 0.05, 0.01), (True, 0.6, 0.06)])
def test_ballistic_term(steepest, size, time):
    times = np.arange(400) / 500
    c = 0.05 * np.exp(-times / 0.01) + 0.6 * np.exp(-times / 0.06) + 0.35
    saved(times, c + 1e-5 * noise(400))
    expected = (c - size * np.exp(-times / time)) / (1 - size)
    assert analyzed(bal=True, nbalexp=2, d=steepest).bal[0] == pytest.approx(expected, abs=5e-4)


@pytest.mark.filterwarnings("ignore:-bal")
def test_ballistic_term_among_too_many():
    times = np.arange(200) / 200
    slow = np.exp(-times / 2)
    saved(times, 0.2 * np.exp(-times / 0.02) + 0.8 * slow + 1e-5 * noise(200))
    assert analyzed(bal=True).bal[0] == pytest.approx(slow, abs=2e-3)


def test_geminate_model():
    ka, kd, contact, diffusion = 0.1, 0.6, 0.35, 0.005
    limit = 4 * np.pi * contact * diffusion

    def c(t):
        return geminate(np.array([t]), ka, kd, limit, contact)[0]

    transform = 1 / (2 + kd / (1 + ka / limit / (1 + contact * np.sqrt(2 / diffusion))))
    assert quad(lambda t: c(t) * np.exp(-2 * t), 0, 20)[0] == pytest.approx(transform)
    assert c(0) == pytest.approx(1)
    assert c(1e6) == pytest.approx(ka / kd / (4 * np.pi * diffusion * 1e6) ** 1.5, rel=1e-3)
    assert geminate(np.arange(4.0), 0, kd, limit, contact) == pytest.approx(np.exp(-kd * np.arange(4)))


@pytest.mark.parametrize("given", [5e-5, 0])
def test_geminate_rates(given):
    times = np.arange(300) / 5
    c = geminate(times, 0.1, 0.6, 4 * np.pi * 0.35 * 0.005, 0.35)
    saved(times, c * (1 + 1e-4 * noise(300)))
    found = analyzed(gem=True, D=given)
    rates = [after(found.summary, f" {name} =") for name in ("ka", "kd", "D")]
    assert rates == pytest.approx([0.1, 0.6, 5e-5], rel=0.02)
    assert found.gem[0] == pytest.approx(c, abs=2e-3)


@pytest.mark.parametrize(
    ("text", "flags", "cause"),
    [
        ("0 1\n1 2\n2 1\n5 3\n", "-ac", "2 is followed by 5"),
        ("0 1\n1 2\n2 1\n5 3\n", "-msd", "graph.xvg is not evenly"),
        ("0 1\n1 2\n1 1\n", "-d", "1 follows 1"),
        ("0 1\n1 nan\n", "", "set 1 is nan at 1"),
        ("0 1\n1 2\n", "-b 4", "leave no point"),
        ("0 1\n1 2\n", "-n 2", "only 1 set"),
        ("0 1\n1 2\n", "-xc", "needs 2 sets"),
        ("0 1\n1 2\n", "-ee", "needs 4 points"),
        ("0 1\n1 2\n", "-filter 9", "needs 9 points"),
        ("0 1\n1 2\n", "-integrate -xydy", "has only one"),
        ("0 1\n1 2\n", "-luzar", "n as set 3"),
        ("0 1\n1 2\n", "-bal", "Raise -baltime"),
        ("0 2\n1 2\n", "-gem", "starts at 1"),
        ("0 1\n1 2\n", "-fitted", "-fitfn"),
        ("0 1\n1 2e9\n", "-dist", "too many bins"),
        ("0 1 1\n1 2 0\n", "-regression -xydy", "not positive"),
        ("0 1 1 2\n1 2 2 4\n2 0 3 6\n", "-regression", "linearly independent"),
    ],
)
def test_refusals(command, text, flags, cause):
    Path("graph.xvg").write_text(text)
    assert cause in command(f"analyze {flags}", status=1).err


def test_warnings(command):
    Path("graph.xvg").write_text("0 1\n1 2\n2 3\n&\n0 5\n2 6\n")
    assert "give -n 2" in command("analyze").err
    warnings = command("analyze -n 2 -bw 3").err
    assert all(words in warnings for words in ("differ in length", "differ in their times", "no effect without -dist"))
