"""Least-squares fits of the curves in `fit_models`, with SciPy."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from selana.errors import SelanaError
from selana.numerics.arrays import Array
from selana.numerics.series.fit_models import MODELS, Model

REFINED = 4  # of the starting values
MOST_POINTS_TO_START = 400


class FitFailed(SelanaError):
    """The data do not allow the fit at all."""


@dataclass(frozen=True)
class Fit:
    model: Model
    values: Array
    errors: Array  # standard errors, scaled by the scatter about the curve; inf where the data do not decide
    residual: float  # the weighted sum of squares
    converged: bool

    def __call__(self, x: Array) -> Array:
        with np.errstate(all="ignore"):
            return self.model.curve(np.asarray(x, float), *self.values)

    def __getitem__(self, name: str) -> float:
        return float(self.values[list(self.model.limits).index(name)])

    def integral(self, start: float = 0.0) -> float:
        """From `start` to infinity, without a constant term."""
        with np.errstate(all="ignore"):
            return float(self.model.tail(start, *self.values)) if self.model.tail else np.nan

    @property
    def doubt(self) -> str:
        """Why the fit should not be trusted; empty if there is no such sign."""
        # A parameter that can be zero, such as a constant term, may well be smaller than its error.
        named = zip(self.model.limits, self.values, self.errors, strict=True)
        loose = [name for name, value, error in named if not error < (abs(value) if name.startswith("tau") else np.inf)]
        if loose:
            return f"The data do not determine {', '.join(loose)}. Try a simpler function, or another range."
        return "" if self.converged else "The fit did not converge."

    def lines(self) -> list[str]:
        named = zip(self.model.limits, self.values, self.errors, strict=True)
        parameters = [f"  {name} = {value:.6g} ± {error:.2g}" for name, value, error in named]
        return [f"Fit to {self.model.formula}", *parameters, *filter(None, [self.doubt])]


def fit(name: str | Model, x: Array, y: Array, sigma: Array | None = None, guess: Sequence[float] | None = None) -> Fit:
    """Fit a model, or one of `MODELS` by name. Residuals are divided by `sigma`; `guess` joins the starting values."""
    from scipy.optimize import least_squares

    model, name = (MODELS[name], name) if isinstance(name, str) else (name, name.formula)
    x, y = np.asarray(x, float), np.asarray(y, float)
    sigma = np.ones(len(x)) if sigma is None else np.asarray(sigma, float)
    if len(np.unique(x)) <= len(model.limits):
        raise FitFailed(f"The fit to {name} needs more than {len(model.limits)} points, and its range has {len(x)}.")
    if not (np.isfinite([x, y, sigma]).all() and (sigma > 0).all()):
        raise FitFailed(
            f"The fit to {name} is impossible: its data hold NaN or infinity, or an error that is not positive."
        )
    lows, highs = np.array(list(model.limits.values())).T
    scale = float(np.abs(y / sigma).max()) or 1.0  # makes the tolerances independent of the unit
    sigma = sigma * scale

    def residuals(values: Array, some: slice | Array = slice(None)) -> Array:
        return np.asarray(
            np.nan_to_num((model.curve(x[some], *values) - y[some]) / sigma[some], nan=1e30).clip(-1e30, 1e30)
        )

    with np.errstate(all="ignore"):
        some = _thinned(len(x))
        starts = [np.clip(start, lows + 1e-300, highs) for start in model.starts(x[some], y[some])]
        starts = sorted(starts, key=lambda start: float(np.sum(residuals(start, some) ** 2)))[:REFINED]
        starts += [] if guess is None else [np.clip(guess, lows + 1e-300, highs)]
        tolerances = {"ftol": 1e-13, "xtol": 1e-13, "gtol": 1e-13, "max_nfev": model.patience * len(lows)}
        tried = [
            least_squares(residuals, start, "3-point", (lows, highs), x_scale="jac", **tolerances) for start in starts
        ]
        best = min(tried, key=lambda found: found.cost)
        values = model.ordered(best.x)
        errors = _errors(least_squares(residuals, values, "3-point", (lows, highs), max_nfev=1).jac, 2 * best.cost)
    return Fit(model, values, errors, 2 * best.cost * scale**2, bool(best.success))


def _thinned(count: int) -> Array:
    """Indices that cover both the first points, where a decay is fast, and the whole range."""
    half = min(count, MOST_POINTS_TO_START // 2)
    return np.unique(
        np.concatenate([np.geomspace(1, count, half) - 1, np.linspace(0, count - 1, half)]).round().astype(int)
    )


def _errors(jacobian: Array, residual: float) -> Array:
    points, parameters = jacobian.shape
    sizes = np.linalg.norm(jacobian, axis=0)
    _, singular, directions = np.linalg.svd(jacobian / np.maximum(sizes, 1e-300), full_matrices=False)
    variances = ((directions / np.maximum(singular, 1e-150)[:, None]) ** 2).sum(axis=0)
    errors = np.sqrt(variances * residual / (points - parameters)) / sizes
    return np.where((variances < 1e18) & (sizes > 0), errors, np.inf)
