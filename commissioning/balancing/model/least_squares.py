"""The most probable unknowns: Levenberg-Marquardt, with a Cauchy loss on readings and priors.

scipy's `least_squares` finds the same answers, but took 29 ms a fit against 4 ms on plants of some
20 valves. It works on the whole Jacobian with a row for each prior, where the normal equations below
need no more than a few additions for the priors. Nor can its loss change from one iteration to the
next, as `Trust` needs.
"""

from collections.abc import Callable
from dataclasses import dataclass
from typing import Any

import numpy as np

from commissioning.balancing.model.priors import Priors
from commissioning.hydraulics.pipes import Floats

OUTLIER_SIGMAS = 3.0
"""A reading this far off has half its weight, so one slip of the finger cannot bend the fit."""
_PRIOR_TAIL_SIGMAS = 2.0
_MOST_ITERATIONS = 30
_SETTLED = 0.05

Misfits = Callable[[Floats], tuple[Floats, Callable[[], Floats]]]
"""Each reading's misfit in sigmas, and a function for the prediction's slopes by each unknown."""


@dataclass(frozen=True)
class Trust:
    """Far from the answer every reading looks like an outlier, so at first the latest are trusted."""

    sigmas: float
    fading: float
    """By what factor that falls in each iteration."""
    latest: int | None = None


@dataclass(frozen=True)
class Solution:
    x: Floats
    cost: float
    misfit: Floats


def solve(misfits: Misfits, priors: Priors, x: Floats, trust: Trust) -> Solution:
    from scipy import linalg  # slow to load, and not needed to open a job

    beliefs = _Beliefs(priors)
    misfit, slopes = misfits(x)
    damping = 0.0
    for iteration in range(_MOST_ITERATIONS):
        scale = np.full(len(misfit), OUTLIER_SIGMAS)
        scale[-(trust.latest or 0) :] = max(OUTLIER_SIGMAS, trust.sigmas / trust.fading**iteration)
        root_weight = (1 + (misfit / scale) ** 2) ** -0.5
        weighted = slopes() * root_weight
        curvature: Any = weighted @ weighted.T
        pull = weighted @ (misfit * root_weight) + beliefs.add_to(curvature, x)
        before, gain = _cauchy(misfit, scale) + beliefs.cost(x), 0.0
        for _attempt in range(6):
            damped = curvature + damping * np.eye(len(x)) if damping else curvature
            factor = linalg.cho_factor(damped, check_finite=False)
            step = linalg.cho_solve(factor, pull, check_finite=False)
            step /= max(1.0, np.abs(step).max() / 2)
            trial = misfits(x + step)
            if (gain := before - _cauchy(trial[0], scale) - beliefs.cost(x + step)) >= 0:
                x, (misfit, slopes), damping = x + step, trial, damping / 5
                break
            damping = max(6 * damping, 3.0)
        weighed = np.all((scale == OUTLIER_SIGMAS) | (np.abs(misfit) < 2))
        if weighed and gain < _SETTLED * (1 + len(misfit) / 20):
            break
    return Solution(x, _cauchy(misfit, OUTLIER_SIGMAS) + beliefs.cost(x), misfit)


class _Beliefs:
    def __init__(self, priors: Priors) -> None:
        base, self._mean, self._sd, wide = map(np.array, zip(*priors.rows, strict=True))
        self._base, self._share = np.maximum(base, 0), np.array(priors.shares) * (base >= 0)
        self._tails = np.where(wide, _PRIOR_TAIL_SIGMAS, 1e3)

    def _off(self, x: Floats) -> Floats:
        return np.asarray((self._mean + self._share * x[self._base] - x) / self._sd)

    def cost(self, x: Floats) -> float:
        return _cauchy(self._off(x), self._tails)

    def add_to(self, curvature: Floats, x: Floats) -> Floats:
        """Add the priors' curvature, and return their pull."""
        off, own, base, share = self._off(x), np.arange(len(x)), self._base, self._share
        weight = 1 / (1 + (off / self._tails) ** 2) / self._sd**2
        curvature[own, own] += weight + np.bincount(base, weight * share**2, len(x))
        curvature[own, base] -= weight * share
        curvature[base, own] -= weight * share
        pull = weight * off * self._sd
        return np.asarray(pull - np.bincount(base, pull * share, len(x)))


def _cauchy(misfit: Floats, scale: Floats | float) -> float:
    return float(np.sum(np.square(scale) * np.log1p((misfit / scale) ** 2)))
