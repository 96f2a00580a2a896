"""Fit a scope's unknowns to its readings, and predict flows from them."""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np

from commissioning.balancing.methods.prediction.replay import Setting, Unknowns
from commissioning.balancing.methods.prediction.scope import Scope
from commissioning.balancing.methods.worksheet import Worksheet
from commissioning.balancing.model.tree import Reduced
from commissioning.hydraulics.pipes import Floats

_MOST_ITERATIONS = 30
_OUTLIER_SIGMAS = 3.0
_PRIOR_TAIL_SIGMAS = 2.0
_SETTLED = 0.05
_WARM_UP_TO = 6
"""With more new readings than this, the fit starts from the priors again."""

_WARM_TRUST, _COLD_TRUST, _FRESH_TRUST = 60.0, 200.0, 2000.0
"""How many sigmas off a reading may be at first, before it counts as an outlier."""
_UNEXPLAINED_SIGMAS = 15.0
_WORTH_NOTING = 0.02


@dataclass(frozen=True)
class _Solved:
    ratio: Floats
    """Each piece's flow over its design flow."""
    reduced: Reduced
    own_share: Floats
    """Of each piece's loss, what is not its valve's."""
    bend: Floats


class _States:
    def __init__(self, settings: Sequence[Setting]) -> None:
        self.source = np.array([setting.source for setting in settings])
        self.own = np.array([setting.own for setting in settings]).T
        self.valve_kpa = np.array([setting.valve_kpa for setting in settings]).T


class Fit:
    def __init__(self, work: Worksheet, scope: Scope) -> None:
        self.scope = scope
        self.unknowns = unknowns = Unknowns(work, scope)
        priors, tree = unknowns.priors, scope.tree
        # Pipe friction rises more slowly than q². A circuit is only partly pipe.
        self._pipe_share = np.where(tree.is_end, 0.5, 1.0)[:, None]
        base, mean, sd, wide = (np.array(column) for column in zip(*priors.rows, strict=True))
        self._base, self._mean, self._sd, self._wide = base, mean, sd, wide
        self.x = self._fit_from_notes(work) if unknowns.seen else np.array(priors.start)
        self.own_kpa, self.open_own_kpa = (
            np.exp(self.x[unknowns.now.own]),
            np.exp(self.x[unknowns.open_own]),
        )
        self.seat = np.exp(self.x[unknowns.seat])
        self.source_kpa = float(np.exp(self.x[unknowns.now.source]))
        """At design flow."""
        self.reads = np.exp(
            self.x[unknowns.seat] * unknowns.across_seat / 2 + self.x[unknowns.gauge]
        )
        """What each valve shows, over the true flow."""

    def _fit_from_notes(self, work: Worksheet) -> Floats:
        """Start where the last fit ended. That is kept in the log, so the log alone fixes the result."""
        priors, count, notes = self.unknowns.priors, len(self.unknowns.seen), work.state.notes
        prefix = f"fit:{self.scope.root or ''}:"
        warm = 0 <= count - notes.get(prefix, -math.inf) <= _WARM_UP_TO
        x = np.array(priors.start)
        for n, name in enumerate(priors.names if warm else ()):
            base = self._base[n]
            x[n] = notes.get(prefix + name, self._mean[n] + (x[base] if base >= 0 else 0))
        fitted, cost, misfit = self._fit(x, _WARM_TRUST if warm else _COLD_TRUST)
        if np.abs(misfit[-_WARM_UP_TO:]).max() > _UNEXPLAINED_SIGMAS:
            # A slip, or the fit is caught in a wrong explanation. Starting afresh tells which.
            fresh = self._fit(np.array(priors.start), _FRESH_TRUST)
            fitted = fresh[0] if fresh[1] < cost else fitted
        for n in np.flatnonzero((np.abs(fitted - x) > _WORTH_NOTING) | (not warm)).tolist():
            work.close(prefix + priors.names[n], round(float(fitted[n]), 3))
        work.close(prefix, count)
        return fitted

    def shown_l_h(self, changes: dict[int, tuple[float, float]] | None = None) -> Floats:
        """What each piece's valve would show now, or with other own and valve losses on some."""
        now, x = self.unknowns.now, self.x.copy()
        setting = Setting(now.source, now.own, now.valve_kpa.copy())
        for piece, (own_kpa, valve_kpa) in (changes or {}).items():
            x[now.own[piece]], setting.valve_kpa[piece] = np.log(own_kpa), valve_kpa
        ratio = self._solve(x, _States([setting])).ratio[:, 0]
        return np.asarray(ratio * self.unknowns.design_l_h * self.reads)

    def _solve(self, x: Floats, states: _States) -> _Solved:
        unknowns, tree = self.unknowns, self.scope.tree
        design_l_h, held = unknowns.design_l_h[:, None], unknowns.is_held
        values, rise = np.exp(x), min(x[unknowns.rise], 1.0)
        per_flow = design_l_h**-2
        own = plain = values[states.own] * per_flow
        valve = values[unknowns.seat][:, None] * states.valve_kpa * per_flow
        bend = np.zeros_like(own)
        for sweep in range(4 if held.any() else 2):
            reduced = tree.reduce(own + valve)
            total = (values[states.source] * (reduced.through[0] / design_l_h[0]) ** 2) ** (
                1 / (2 - rise)
            )
            ratio = tree.flows(reduced, total * design_l_h[0]) / design_l_h
            if sweep == 0 or held.any():
                bend = -self._pipe_share * np.log(np.clip(ratio, 0.3, 4))
                regulating = own[held] * ratio[held] ** 2
                own = plain * np.exp(x[unknowns.friction] * bend)
                own[held] = regulating  # a self-acting valve takes whatever holds its flow
        return _Solved(ratio, reduced, own / (own + valve), bend)

    def _fit(self, x: Floats, trust: float) -> tuple[Floats, float, Floats]:
        """Levenberg-Marquardt. A Cauchy loss keeps one mistyped reading from bending the fit.

        Returns the unknowns, their cost, and each reading's misfit.
        """
        from scipy import (
            linalg,  # slow to load, and not needed to open a job
            sparse,  # slow to load, and not needed to open a job
        )

        unknowns, seen = self.unknowns, self.unknowns.seen
        states = _States([each.setting for each in seen])
        pieces, columns = np.array([each.piece for each in seen]), np.arange(len(seen))
        measured, sigma = np.array([(each.log_ratio, each.sigma) for each in seen]).T
        seat, gauge = unknowns.seat[pieces], unknowns.gauge[pieces]
        across = unknowns.across_seat[pieces] / 2
        places = (states.own * len(seen) + columns).ravel()
        tied = np.flatnonzero(self._base >= 0)
        differences = np.eye(len(x))
        differences[tied, self._base[tied]] = -1
        prior_rows: Any = sparse.csr_array(differences / self._sd[:, None])
        tails = np.where(self._wide, _PRIOR_TAIL_SIGMAS, 1e3)

        def misfits(x: Floats) -> tuple[Floats, Floats, _Solved]:
            solved = self._solve(x, states)
            shown = np.log(solved.ratio[pieces, columns]) + x[seat] * across + x[gauge]
            return (measured - shown) / sigma, self._mean / self._sd - prior_rows @ x, solved

        def slopes(x: Floats, solved: _Solved) -> Floats:
            rise = min(x[unknowns.rise], 1.0)
            by_piece = self.scope.tree.slopes(solved.reduced, pieces, rise / (2 - rise))
            by_piece[unknowns.is_held] = 0
            by_own = by_piece * solved.own_share
            found = np.bincount(places, by_own.ravel(), len(x) * len(seen)).reshape(len(x), -1)
            found[unknowns.seat] = by_piece - by_own
            found[seat, columns] += across
            found[gauge, columns] += 1
            found[states.source, columns] = 1 / (2 - rise)
            found[unknowns.rise] = np.log(solved.ratio[0]) / (2 - rise)
            found[unknowns.friction] = (by_own * solved.bend).sum(axis=0)
            return np.asarray(found / sigma)

        def cost(misfit: Floats, off_prior: Floats, scale: Floats) -> float:
            return _cauchy(misfit, scale) + _cauchy(off_prior, tails)

        misfit, off_prior, solved = misfits(x)
        damping = 0.0
        for iteration in range(_MOST_ITERATIONS):
            # Far from the answer every reading looks like an outlier, so at first all are trusted.
            scale = np.full(len(seen), _OUTLIER_SIGMAS)
            trusted = -_WARM_UP_TO if trust == _WARM_TRUST else 0
            scale[trusted:] = max(
                _OUTLIER_SIGMAS, trust / (2 if trust == _FRESH_TRUST else 4) ** iteration
            )
            weight, prior_weight = (
                1 / (1 + (misfit / scale) ** 2),
                1 / (1 + (off_prior / tails) ** 2),
            )
            weighted = slopes(x, solved) * np.sqrt(weight)
            curvature = weighted @ weighted.T + (prior_rows.T * prior_weight @ prior_rows).toarray()
            pull = weighted @ (misfit * np.sqrt(weight)) + prior_rows.T @ (off_prior * prior_weight)
            before, gain = cost(misfit, off_prior, scale), 0.0
            for _attempt in range(6):
                damped = curvature + damping * np.eye(len(x)) if damping else curvature
                step = linalg.cho_solve(
                    linalg.cho_factor(damped, check_finite=False), pull, check_finite=False
                )
                step /= max(1.0, np.abs(step).max() / 2)
                trial = misfits(x + step)
                if (gain := before - cost(trial[0], trial[1], scale)) >= 0:
                    x, (misfit, off_prior, solved), damping = x + step, trial, damping / 5
                    break
                damping = max(6 * damping, 3.0)
            if gain < _SETTLED * (1 + len(seen) / 20) and np.all(
                (scale == _OUTLIER_SIGMAS) | (np.abs(misfit) < 2)
            ):
                break
        return x, cost(misfit, off_prior, np.full(len(seen), _OUTLIER_SIGMAS)), misfit


def _cauchy(misfit: Floats, scale: Floats) -> float:
    return float(np.sum(np.square(scale) * np.log1p((misfit / scale) ** 2)))
