"""Fit a network's unknowns to its readings, and predict flows from them."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, replace

import numpy as np

from commissioning.balancing.model import least_squares, supply
from commissioning.balancing.model.least_squares import Solution, Trust
from commissioning.balancing.model.network import Network, Seen, Setting, steadied
from commissioning.balancing.model.tree import Reduced
from commissioning.hydraulics.pipes import Floats

MOST_NEW_READINGS = 6
"""With more than this since an earlier fit, that is no good place to start from."""
_WARM, _COLD, _AFRESH = Trust(60, 4, MOST_NEW_READINGS), Trust(200, 4), Trust(2000, 2)
_UNEXPLAINED_SIGMAS = 8.0
_LOCAL_READINGS, _MOST_FLOWS, _MOST_UNKNOWNS = 16, 30_000, 450
_MOST_RISE = 1.0
HEEDED_SLIP, _MOST_HEEDED = 0.6, 0.035
"""A variable orifice shows its backlash as flow. It is set by this share of the way from what it
shows to what the fit takes to be true, so that both stay within the tolerance."""


@dataclass(frozen=True)
class _Flows:
    ratio: Floats
    """Each piece's flow over its design flow."""
    reduced: Reduced
    duty: supply.Duty
    own_share: Floats
    """Of each piece's loss, what is not its valve's."""
    bend: Floats
    """The slope of each piece's own loss by the friction's unknown."""


class _States:
    """Arrays with a row for each piece, and a column for each setting."""

    def __init__(self, settings: Sequence[Setting]) -> None:
        self.source = np.array([setting.source for setting in settings])
        self.drift = np.array([setting.drift for setting in settings])
        self.own = np.array([setting.own for setting in settings]).T
        self.slip = np.array([setting.slip for setting in settings]).T
        self.valve_kpa = np.array([setting.valve_kpa for setting in settings]).T


def _flows(network: Network, x: Floats, states: _States) -> _Flows:
    """Every loss is R · q². A second sweep allows for pipe friction, which rises more slowly."""
    tree, held, design_l_h = network.tree, network.is_held, network.design_l_h[:, None]
    pipe_share = np.where(tree.is_end, 0.5, 1.0)[:, None]  # a terminal is only partly pipe
    values, rise = np.exp(x), min(x[network.rise], _MOST_RISE)
    own = plain = values[states.own] / design_l_h**2
    valve = values[network.seat][:, None] / design_l_h**2 * values[states.slip] * states.valve_kpa
    bend = np.zeros_like(own)
    for sweep in range(4 if held.any() else 2):
        reduced = tree.reduce(own + valve)
        conductance = np.log(reduced.through[0] / design_l_h[0]) + x[states.drift] / 2
        duty = supply.duty(conductance, x[states.source], rise, network.shut_kpa, x[network.curve])
        ratio = tree.flows(reduced, np.exp(duty.log_flow) * design_l_h[0]) / design_l_h
        if sweep == 0 or held.any():
            bend = -pipe_share * np.log(np.clip(ratio, 0.3, 4))
            regulating = own[held] * ratio[held] ** 2
            own = plain * np.exp(x[network.friction] * bend)
            own[held] = regulating
    return _Flows(ratio, reduced, duty, own / (own + valve), bend)


class Misfits:
    """How far each reading is from its prediction, in sigmas."""

    def __init__(self, network: Network, seen: Sequence[Seen]) -> None:
        self._network = network
        self._states = _States([each.setting for each in seen])
        self._pieces, self._columns = np.array([each.piece for each in seen]), np.arange(len(seen))
        rows = np.array([(each.log_ratio, each.sigma, each.floor) for each in seen])
        self._measured, self._sigma, self._floor = rows.T
        self._seat, self._gauge = network.seat[self._pieces], network.gauge[self._pieces]
        self._slip = self._states.slip[self._pieces, self._columns]
        self._across = network.across_seat[self._pieces] / 2

    def __call__(self, x: Floats) -> tuple[Floats, Callable[[], Floats]]:
        flows = _flows(self._network, x, self._states)
        reads = (x[self._seat] + x[self._slip]) * self._across + x[self._gauge]
        signal = (flows.ratio[self._pieces, self._columns] * np.exp(reads)) ** 2
        misfit = (self._measured - steadied(signal, self._floor)) / self._sigma
        steepness = signal / np.hypot(signal, self._floor) / self._sigma
        return misfit, lambda: self._slopes(len(x), flows) * steepness

    def _slopes(self, count: int, flows: _Flows) -> Floats:
        """Of ln(flow shown), with a row for each unknown."""
        network, states, columns, duty = self._network, self._states, self._columns, flows.duty
        by_piece = network.tree.slopes(flows.reduced, self._pieces, duty.by_conductance - 1)
        by_piece[network.is_held] = 0
        by_own = by_piece * flows.own_share
        found = np.zeros((count, len(columns)))
        # A piece with no such unknown points to one that is held at 0, whose slope is of no use.
        found[states.own, columns] = by_own
        found[states.slip, columns] = found[network.seat] = by_piece - by_own
        found[self._seat, columns] += self._across
        found[self._slip, columns] += self._across
        found[self._gauge, columns] += 1
        found[states.source, columns] = duty.by_source
        found[states.drift, columns] = duty.by_conductance / 2
        found[network.rise], found[network.curve] = duty.by_rise, duty.by_curve
        found[network.friction] = (by_own * flows.bend).sum(axis=0)
        return found


def starting_point(network: Network, earlier: Mapping[str, float]) -> Floats:
    """An earlier fit's values by name, and the priors' for unknowns that it did not have."""
    priors = network.priors
    x = list(priors.start)
    for n, (name, (base, mean, _sd, _wide)) in enumerate(
        zip(priors.names, priors.rows, strict=True)
    ):
        x[n] = earlier.get(name, mean + (priors.shares[n] * x[base] if base >= 0 else 0))
    return np.array(x)


def _solved(network: Network, start: Floats | None) -> Solution:
    priors, fresh = network.priors, np.array(network.priors.start)
    if not network.seen:
        return Solution(fresh, 0.0, np.zeros(0))
    misfits = Misfits(network, network.seen)
    first = (fresh, _COLD) if start is None else (start, _WARM)
    found = least_squares.solve(misfits, priors, *first)
    if np.abs(found.misfit[-2:]).max() > _UNEXPLAINED_SIGMAS:
        # A slip, or the fit is caught in a wrong explanation. Starting afresh tells which.
        again = least_squares.solve(misfits, priors, fresh, _AFRESH)
        return again if again.cost < found.cost else found
    return found


def _solved_locally(network: Network, start: Floats) -> Solution:
    """Only what the latest readings bear on directly. All else stays as an earlier fit left it."""
    latest, older = network.seen[-_LOCAL_READINGS:], network.seen[:-_LOCAL_READINGS]
    pieces = {each.piece for each in latest}
    seen = [each for each in older if each.piece in pieces] + latest
    free = {
        int(n)
        for each, piece in ((each, each.piece) for each in seen)
        for n in (*each.setting.own[piece - 1 : piece + 1], each.setting.slip[piece])
    }
    free |= {int(n) for piece in pieces for n in (network.seat[piece], network.gauge[piece])}
    shared = {n for each in latest for n in (each.setting.source, each.setting.drift)}
    free |= shared - {older[-1].setting.source, older[-1].setting.drift}
    order, misfits = sorted(free), Misfits(network, seen)

    def filled(values: Floats) -> Floats:
        x = start.copy()
        x[order] = values
        return x

    def local(values: Floats) -> tuple[Floats, Callable[[], Floats]]:
        misfit, slopes = misfits(filled(values))
        return misfit, lambda: slopes()[order]

    priors = network.priors.of_some(order, start.tolist())
    found = least_squares.solve(local, priors, start[order], _WARM)
    return Solution(filled(found.x), 0.0, found.misfit)


def is_large(network: Network) -> bool:
    """Whether fitting all of it after every reading would keep the technician waiting."""
    count = len(network.seen)
    flows, unknowns = count * len(network.design_l_h), len(network.priors.names)
    return count > _LOCAL_READINGS and (flows > _MOST_FLOWS or unknowns > _MOST_UNKNOWNS)


class FittedNetwork:
    """The plant as it stands now. Losses are in kPa at design flow, for each piece."""

    def __init__(
        self, network: Network, now: Setting, start: Floats | None = None, locally: bool = False
    ) -> None:
        self._network, self._now = network, now
        if locally and start is not None:
            solution = _solved_locally(network, start)
        else:
            solution = _solved(network, start)
        self.x = x = solution.x
        self.misfit, self.cost = solution.misfit, solution.cost
        self.own_kpa, self.open_own_kpa = np.exp(x[now.own]), np.exp(x[network.open_own])
        self.seat, self.slip = np.exp(x[network.seat]), np.exp(x[now.slip])
        self.play = float(x[network.play])
        self.mean_source_kpa = float(np.exp(x[now.source]))
        self.drift = float(x[now.drift])
        """ln of the pressure now, over its mean."""
        self.reads = (self.seat * self.slip) ** (network.across_seat / 2) * np.exp(x[network.gauge])
        """What each valve shows, over the true flow."""
        heeded = self.reads ** (-HEEDED_SLIP * network.across_seat * network.tree.is_end)
        self.heeded = np.clip(heeded, 1 - _MOST_HEEDED, 1 + _MOST_HEEDED)
        """What a terminal is judged by, over what it shows."""

    def shown_l_h(
        self, changes: dict[int, tuple[float, float]] | None = None, drift: float | None = None
    ) -> Floats:
        """What each piece's valve would show now, or with other own and valve losses on some."""
        x, setting = self.x.copy(), replace(self._now, valve_kpa=self._now.valve_kpa.copy())
        for piece, (own_kpa, valve_kpa) in (changes or {}).items():
            x[setting.own[piece]], setting.valve_kpa[piece] = np.log(own_kpa), valve_kpa
        if drift is not None and self._network.seen:
            x[setting.drift] = drift
        ratio = _flows(self._network, x, _States([setting])).ratio[:, 0]
        return np.asarray(ratio * self._network.design_l_h * self.reads)

    def judged_l_h(self, turns: Sequence[tuple[int, float]], drift: float) -> Floats:
        """A column for the plant as it stands, and one for each piece with another valve loss."""
        x, states = self.x.copy(), _States([self._now] * (len(turns) + 1))
        x[self._now.drift] = drift if self._network.seen else 0
        for column, (piece, valve_kpa) in enumerate(turns, 1):
            states.valve_kpa[piece, column] = valve_kpa
        ratio = _flows(self._network, x, states).ratio
        return np.asarray(ratio * (self._network.design_l_h * self.reads * self.heeded)[:, None])
