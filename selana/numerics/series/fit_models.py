"""The curves that can be fitted, each with its limits and its own starting values."""

import itertools
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass

import numpy as np

from selana.numerics.arrays import Array

ANY, POSITIVE, FRACTION = (-np.inf, np.inf), (0.0, np.inf), (0.0, 1.0)
Starts = Iterator[Sequence[float]]


@dataclass(frozen=True)
class Model:
    """The parameters are in the order in which GROMACS prints them."""

    formula: str
    limits: dict[str, tuple[float, float]]  # for each parameter, by name
    curve: Callable[..., Array]  # of x and the parameters
    starts: Callable[[Array, Array], Starts]  # candidates for the data; the best few are refined
    tail: Callable[..., float] | None = None  # the integral from x on, without a constant term
    ordered: Callable[[Array], Array] = np.asarray  # the same curve with its time constants ascending
    patience: int = 300  # steps of the optimiser for each parameter


def _times(x: Array, count: int) -> Array:
    """Time constants from below the spacing of the data to beyond their span."""
    gaps = np.diff(np.unique(x))
    return np.geomspace(gaps.min() / 2, 2 * np.abs(x).max(), count)


def _decays(x: Array, times: Sequence[float] | Array) -> Array:
    return np.asarray(np.exp(-x[:, None] / np.asarray(times)))


def exponentials(count: int) -> Model:
    """A sum of `count` exponentials and a constant."""

    def curve(x: Array, *p: float) -> Array:
        return np.asarray(_decays(x, p[1:-1:2]) @ p[:-1:2] + p[-1])

    def starts(x: Array, y: Array) -> Starts:
        for times in itertools.combinations(_times(x, 12), count):  # the amplitudes are linear
            *amplitudes, constant = np.linalg.lstsq(np.column_stack([_decays(x, times), np.ones(len(x))]), y)[0]
            yield [*np.column_stack([amplitudes, times]).ravel(), constant]

    def ordered(p: Array) -> Array:
        return np.append(p[:-1].reshape(-1, 2)[np.argsort(p[1:-1:2])], p[-1])

    def tail(start: float, *p: float) -> float:
        return float(np.sum(np.multiply(p[:-1:2], p[1:-1:2]) * np.exp(-start / np.array(p[1:-1:2]))))

    limits = {name: limit for i in range(1, count + 1) for name, limit in ((f"A{i}", ANY), (f"tau{i}", POSITIVE))}
    formula = " + ".join(f"A{i} exp(-t/tau{i})" for i in range(1, count + 1)) + " + c"
    return Model(formula, limits | {"c": ANY}, curve, starts, tail, ordered)


def _scaled_starts(x: Array, y: Array) -> Starts:
    for time in _times(x, 24):
        decay = np.exp(-x / time)
        yield time, decay @ y / max(decay @ decay, 1e-300)


def _mixture_starts(x: Array, y: Array) -> Starts:
    return ((fast, share, slow) for fast, slow in itertools.combinations(_times(x, 12), 2) for share in (0.1, 0.5, 0.9))


def _mixture_ordered(p: Array) -> Array:
    return p if p[0] <= p[2] else np.array([p[2], 1 - p[1], p[0]])


def _block_error(x: Array, fast: float, share: float, slow: float) -> Array:
    def term(time: float) -> Array:
        ratio = np.maximum(x / time, 1e-300)
        return np.asarray(2 * time * np.where(ratio < 1e-5, ratio / 2, 1 + np.expm1(-ratio) / ratio))

    return share * term(fast) + (1 - share) * term(slow)


def _transverse(x: Array, time: float, stiffness: float) -> Array:
    """Damped for a stiffness below 1, and oscillating above."""
    v, w = x / (2 * time), np.sqrt(complex(1 - stiffness or 1e-14))
    slow, fast = np.exp((w - 1) * v), np.exp(-(w + 1) * v)
    return np.asarray(((slow + fast) / 2 + (slow - fast) / (2 * w)).real)


def _transverse_starts(x: Array, y: Array) -> Starts:
    return itertools.product(_times(x, 16), np.geomspace(0.02, 2000, 16))


def _transverse_tail(start: float, time: float, stiffness: float) -> float:
    x = np.linspace(0, start, 2001)
    return float(4 * time / stiffness - np.trapezoid(_transverse(x, time, stiffness), x))


def _interface(x: Array, below: float, above: float, position: float, root_width: float) -> Array:
    from scipy.special import erf

    return np.asarray((below + above) / 2 - (below - above) / 2 * erf((x - position) / root_width**2))


def _interface_starts(x: Array, y: Array) -> Starts:
    for position, width in itertools.product(
        np.linspace(x.min(), x.max(), 26)[1:-1], np.ptp(x) * np.array([0.03, 0.1, 0.3])
    ):
        yield y[x < position].mean(), y[x >= position].mean(), position, np.sqrt(width)


def _pressure(
    x: Array, slow_share: float, omega: float, fast: float, fast_power: float, slow: float, slow_power: float
) -> Array:
    quick = np.cos(omega * x) * np.exp(-((np.abs(x) / fast) ** fast_power))
    return np.asarray((1 - slow_share) * quick + slow_share * np.exp(-((np.abs(x) / slow) ** slow_power)))


def _pressure_starts(x: Array, y: Array) -> Starts:
    times = _times(x, 9)
    for (fast, slow), share, omega in itertools.product(
        itertools.combinations(times, 2), (0.15, 0.5), np.geomspace(1 / times[-2], 1.5 / times[0], 14)
    ):
        yield share, omega, fast, 1.5, slow, 0.8


def _pressure_tail(
    start: float, share: float, omega: float, fast: float, fast_power: float, slow: float, slow_power: float
) -> float:
    from scipy.integrate import quad
    from scipy.special import gamma, gammaincc

    end = max(start, fast * 36 ** (1 / fast_power))
    quick = quad(
        lambda t: np.exp(-((t / fast) ** fast_power)), start, end, weight="cos", wvar=omega, limit=200, full_output=1
    )[0]
    lasting = slow * gamma(1 + 1 / slow_power) * gammaincc(1 / slow_power, (start / slow) ** slow_power)
    return float((1 - share) * quick + share * lasting)


POWER = (0.1, 10.0)
MODELS = {
    "exp": Model(
        "exp(-t/tau)",
        {"tau": POSITIVE},
        lambda x, time: np.exp(-x / time),
        lambda x, y: ([time] for time in _times(x, 24)),
        lambda start, time: time * np.exp(-start / time),
    ),
    "aexp": Model(
        "A exp(-t/tau)",
        {"tau": POSITIVE, "A": ANY},
        lambda x, time, amplitude: amplitude * np.exp(-x / time),
        _scaled_starts,
        lambda start, time, amplitude: amplitude * time * np.exp(-start / time),
    ),
    "exp_exp": Model(
        "A exp(-t/tau1) + (1 - A) exp(-t/tau2)",
        {"tau1": POSITIVE, "A": ANY, "tau2": POSITIVE},
        lambda x, fast, share, slow: _decays(x, (fast, slow)) @ (share, 1 - share),
        _mixture_starts,
        lambda start, fast, share, slow: (
            share * fast * np.exp(-start / fast) + (1 - share) * slow * np.exp(-start / slow)
        ),
        _mixture_ordered,
    ),
    "exp5": exponentials(2),
    "exp7": exponentials(3),
    "exp9": exponentials(4),
    # The transverse-current form, which `-fitfn` calls vac.
    "vac": Model(
        "exp(-v) (cosh(w v) + sinh(w v) / w), with v = t / (2 tau) and w² = 1 - a",
        {"tau": POSITIVE, "a": POSITIVE},
        _transverse,
        _transverse_starts,
        _transverse_tail,
    ),
    # The squared error of a mean from blocks of length t, in units of the variance over the total time.
    "block_error": Model(
        "A e(tau1) + (1 - A) e(tau2), with e(tau) = 2 tau (1 + tau/t (exp(-t/tau) - 1))",
        {"tau1": POSITIVE, "A": FRACTION, "tau2": POSITIVE},
        _block_error,
        _mixture_starts,
        ordered=_mixture_ordered,
    ),
    "interface": Model(
        "(below + above)/2 - (below - above)/2 erf((x - position) / root_width²)",
        {"below": ANY, "above": ANY, "position": ANY, "root_width": POSITIVE},
        _interface,
        _interface_starts,
    ),
    "pressure": Model(
        "(1 - C) cos(omega t) exp(-(t/tau_f)^beta_f) + C exp(-(t/tau_s)^beta_s)",
        {"C": FRACTION, "omega": POSITIVE, "tau_f": POSITIVE, "beta_f": POWER, "tau_s": POSITIVE, "beta_s": POWER},
        _pressure,
        _pressure_starts,
        _pressure_tail,
    ),
}
