"""Models for the correlation function of bonds that break and form again, in ps and nm.

The ballistic term and geminate recombination follow Markovitch and Agmon, J. Chem. Phys. 129, 084505 (2008).
"""

import itertools
from dataclasses import replace

import numpy as np

from selana.numerics.arrays import Array
from selana.numerics.series.fit_models import POSITIVE, Model, Starts, exponentials
from selana.numerics.series.fitting import Fit, fit

EXACT = 1e-7  # a residual that is only the rounding of a file
SAME_TIME = 0.1  # the relative difference below which two exponentials count as one
NEGLIGIBLE = 0.005  # of the largest amplitude


def fit_ballistic(lags: Array, c: Array, terms: int) -> Fit:
    """A constant and up to `terms` exponentials.

    A further one is taken only if the Bayesian information criterion favours it. Otherwise it would follow the noise
    of the first points, and pass for the fastest decay.
    """
    best = fit(_positive_exponentials(1), lags, c)
    for count in range(2, terms + 1):
        if np.sqrt(best.residual / len(c)) < EXACT:
            break
        larger = fit(_positive_exponentials(count), lags, c)
        if larger.residual > best.residual * len(c) ** (-2 / len(c)):
            break
        best = larger
    return best


def _positive_exponentials(count: int) -> Model:
    """Amplitudes of both signs could grow and cancel each other."""
    model = exponentials(count)
    limits = {name: limit if name == "c" else POSITIVE for name, limit in model.limits.items()}
    return replace(model, limits=limits, patience=25)


def fastest_term(fitted: Fit, steepest: bool) -> tuple[float, float]:
    """The amplitude and time of the term with the shortest time, or of that with the steepest start."""
    amplitudes, times = fitted.values[:-1].reshape(-1, 2).T
    # With more terms than the data hold, the fit shares one decay among several, or leaves some next to nothing.
    alike = np.abs(np.log(times[:, None] / times)) < SAME_TIME
    amplitudes, times = alike @ amplitudes, alike @ (amplitudes * times) / (alike @ amplitudes)
    speeds = (amplitudes if steepest else amplitudes > NEGLIGIBLE * amplitudes.max()) / times
    return float(amplitudes[speeds.argmax()]), float(times[speeds.argmax()])


def geminate(times: Array, ka: float, kd: float, diffusion_limit: float, contact: float) -> Array:
    """The chance that a pair which is bound at time 0 is bound at each time.

    It parts at the rate `kd`, diffuses freely, and binds at the distance `contact` with the rate constant `ka`.
    `diffusion_limit` is kD = 4 pi contact D. With q² = s, g² = D / contact² and a = g (1 + ka/kD), the Laplace
    transform is (q + a) / (q³ + a q² + kd q + kd g), and each root of its denominator gives one term.
    """
    from scipy.special import erfcx

    g = np.sqrt(diffusion_limit / (4 * np.pi * contact**3))
    a = g * (1 + ka / diffusion_limit)
    cubic = np.array([1, a, kd, kd * g])
    if not np.isfinite(cubic).all():
        return np.full(len(times), np.nan)
    roots = np.roots(cubic).astype(complex)
    weights = roots * (roots + a) / np.polyval(np.polyder(cubic), roots)
    return np.asarray((erfcx(-np.sqrt(times)[:, None] * roots) @ weights).real)


def fit_geminate(times: Array, c: Array, contact: float, diffusion_limit: float | None) -> Fit:
    """ka, kd and, if it is None, kD. The fit is to ln c, and each decade of time weighs the same."""
    known = [] if diffusion_limit is None else [diffusion_limit]

    def logarithm(x: Array, *rates: float) -> Array:
        ka, kd, limit = (*rates, *known)
        return np.asarray(np.log(np.maximum(geminate(x, ka, kd, limit, contact), 1e-300)))

    def starts(x: Array, y: Array) -> Starts:
        rates = np.geomspace(0.1 / x[-1], 10 / x[0], 9)
        for limit, ratio, kd in itertools.product(known or 4 * np.pi * contact**3 * rates, (0.1, 1, 10, 100), rates):
            yield (ratio * limit, kd) if known else (ratio * limit, kd, limit)

    limits = dict.fromkeys(("ka", "kd") if known else ("ka", "kd", "kD"), POSITIVE)
    return fit(Model("reversible geminate recombination", limits, logarithm, starts), times, np.log(c), np.sqrt(times))


def with_smooth_tail(lags: Array, curve: Array, start: float) -> Array:
    """From `start` on, the curve gives way to the A exp(-t/tau) that fits it there."""
    tail, smooth = lags >= start * (1 - 1e-6), np.array(curve, float)
    since = lags[tail] - start
    smooth[tail] = fit("aexp", since, curve[tail])(since)
    return smooth


def rate_errors(c: Array, n: Array, rates: tuple[float, float], errors: Array) -> Array:
    """The errors of k and k' in  flux = k c - k' n,  from independent errors of c, n and the flux in three columns."""
    variances = errors**2 @ np.array([*rates, 1]) ** 2
    return np.asarray(np.sqrt(np.linalg.pinv(np.column_stack([c, -n])) ** 2 @ variances))
