"""A network's unknowns, what is believed of them, and its readings with the state that held for each.

Unknowns are logarithms. A resistance is given as its loss in kPa at design flow. Every belief below
is our assumption about usual buildings. Each is wide, so that a few readings overrule it.
"""

import math
from collections.abc import Sequence
from dataclasses import dataclass, field

import numpy as np

from commissioning.balancing.model.priors import Belief, Priors
from commissioning.balancing.model.tree import Tree
from commissioning.hydraulics.pipes import Floats

USUAL_HEAD_KPA = 50.0
SHUT_KPA = 1e7
"""A shut valve's loss at design flow."""

_FRICTION = Belief(0.12, 0.06)
"""By how much the power of flow in a pipe's loss is under 2."""
_USUAL_LOAD = Belief(math.log(0.15), 0.9)
"""A terminal without its valve, as a share of the head. All are drawn towards this one value."""
_LOAD_SD = 0.6
_USUAL_HEADER = Belief(math.log(1.2), 0.8)
"""In kPa, from one branch to the next. A row differs from the building, and a piece from its row."""
_ROW_SD, _HEADER_SD, _MODULE_FEED_SD = 0.25, 0.55, 0.8
_PLANNED_SD = 0.25
"""Of a loss that the schedule or the design gives."""
_FEED_SD = 0.9
_SEAT_SD = {True: 0.06, False: 0.12}
"""A valve's loss against its table, by whether its seat is what the meter reads across."""
_PARTNER_GAUGE_SD = 0.012
"""What a partner valve shows against the sum of its circuits. A wrong size lies in the tails."""
_PLAY = Belief(0.15, 0.2)
"""In handwheel steps: how far the plug lags behind a turn. One value for the building."""
_SETTING_SD = 0.25
"""In handwheel steps: how far each setting is off beside that."""
_SEAT_CURVE_SD = {True: 0.015, False: 0.04}
"""How far a seat's error differs from one position to another."""
_SHUT_HEAD = 1.5
"""A controlled pump's full-speed head at no flow, over its highest setting."""
_RUN_OUT = Belief(math.log(2.3), 0.25)
"""Its flow at no head, over the design flow. An oversized pump lies in the tails."""
_DRIFT_SD, _DRIFT_MINUTES = 0.055, 300.0
"""The pressure wanders about its mean, and forgets where it was over some hours."""
_DRIFT_STEP_MINUTES = 10.0
_REWORKED = {True: Belief(0.0, 1.5), False: Belief(0.3, 1.5)}
"""A circuit's loss after a repair, and after throttling by an amount that nobody knows."""

SAID_OPEN = Belief(0.0, 0.1)
PERHAPS_THROTTLED = Belief(0.7, 0.9)
"""The loss of a valve that nobody has seen yet, against that of the open valve."""


@dataclass(frozen=True)
class Source:
    head_kpa: float | None
    sd: float
    rise: Belief
    """Its pressure goes with flow to this power."""
    feed_share: float
    """Of the head, what is usually lost before the first branch."""
    most_kpa: float | None = None
    """The highest setting of a pump that may run onto its curve."""


@dataclass(frozen=True)
class Branch:
    """Branch n has the pieces 2n + 1, its stretch of header, and 2n + 2, itself."""

    name: str
    row: str
    design_l_h: float | None
    """None for a module, which carries the sum of its branches."""
    header_kpa: float | None = None
    own_kpa: float | None = None
    is_held: bool = False
    """A self-acting valve takes whatever holds its flow."""
    across_seat: bool = False
    is_read: bool = False


@dataclass(frozen=True)
class Setting:
    """The plant at one moment."""

    source: int
    own: np.ndarray
    """For each piece, the unknown that is its loss."""
    valve_kpa: Floats
    """For each piece, its valve's loss at design flow by the table."""
    slip: np.ndarray = field(default_factory=lambda: np.zeros(0, int))
    """For each piece, the unknown by which this one setting of its valve differs from the table."""
    drift: int = 0


@dataclass(frozen=True)
class Seen:
    setting: Setting
    piece: int
    log_ratio: float
    """`steadied`, of the flow shown over the design flow."""
    sigma: float
    floor: float = 1e-6


def steadied(signal: Floats | float, floor: Floats | float) -> Floats:
    """A scale on which a meter errs alike at every signal.

    `signal` is Δp over that of the design flow. Well above `floor` this is ln(flow ratio). Below, it
    goes with Δp itself, so that a reading of zero says no more than "less than".
    """
    return np.asarray((np.arcsinh(signal / floor) + np.log(floor / 2)) / 2)


class Network:
    """Tell it what was turned and read, in order. `moment` then gives the plant as it stands."""

    def __init__(self, tree: Tree, branches: Sequence[Branch], source: Source) -> None:
        self.tree, self.priors = tree, Priors()
        add, count = self.priors.add, len(tree.upstream)
        flows = np.zeros(count)
        flows[2::2] = [branch.design_l_h or 0 for branch in branches]
        self.design_l_h: Floats = tree.on_path @ flows
        head = math.log(source.head_kpa or USUAL_HEAD_KPA)
        self._nothing = add("nothing", 0, 1e-4)
        self.rise = add("rise", *source.rise)
        self._source = add("source", head, source.sd)
        self.shut_kpa = _SHUT_HEAD * (source.most_kpa or 1e9)
        self.curve = add(
            "run-out", *(_RUN_OUT if source.most_kpa else (9.0, 1e-3)), wide_tails=True
        )
        self.friction, self.play = add("friction", *_FRICTION), add("play", *_PLAY)
        self.usual_load = add("load", head + _USUAL_LOAD.mean, _USUAL_LOAD.sd)
        self._own = np.full(count, add("feed", head + math.log(source.feed_share), _FEED_SD))
        self._valve_kpa = np.zeros(count)
        self.seat, self.gauge, self._slip = (np.full(count, self._nothing) for _each in range(3))
        self.across_seat, self.is_held = np.zeros(count), np.zeros(count, bool)
        self._names = {2 * n + 2: branch.name for n, branch in enumerate(branches)}
        self._add_branches(branches)
        self.open_own = self._own.copy()
        """As before a valve with no scale was first turned."""
        self.seen: list[Seen] = []
        self._drift, self._drift_minute = -1, -math.inf
        self._reworked: dict[int, bool] = {}
        self._source_shift: tuple[float, float, bool] | None = None

    def _add_branches(self, branches: Sequence[Branch]) -> None:
        add, rows = self.priors.add, {}
        usual_header = add("header", *_USUAL_HEADER)
        for piece, branch in zip(self._names, branches, strict=True):
            name, is_end = branch.name, branch.design_l_h is not None
            if branch.row not in rows:
                rows[branch.row] = add(f"row:{branch.row}", 0, _ROW_SD, usual_header)
            header = rows[branch.row], _HEADER_SD
            own = (self.usual_load, _LOAD_SD) if is_end else (usual_header, _MODULE_FEED_SD)
            self._own[piece - 1] = self._loss(f"header:{name}", branch.header_kpa, *header)
            self._own[piece] = self._loss(f"own:{name}", branch.own_kpa, *own)
            self.is_held[piece], self.across_seat[piece] = branch.is_held, branch.across_seat
            if branch.is_read and not is_end:
                self.gauge[piece] = add(f"gauge:{name}", 0, _PARTNER_GAUGE_SD, wide_tails=True)

    def _loss(self, name: str, known_kpa: float | None, usual: int, sd: float) -> int:
        if known_kpa is None:
            return self.priors.add(name, 0, sd, usual, wide_tails=True)
        return self.priors.add(name, math.log(max(known_kpa, 0.02)), _PLANNED_SD, wide_tails=True)

    def fit_valve(self, piece: int, valve_kpa: float, unseen: Belief | None = None) -> None:
        """As it stood at first. With `unseen`, it may have been throttled more than that."""
        name, add = self._names[piece], self.priors.add
        sd, is_partner = _SEAT_SD[bool(self.across_seat[piece])], not self.tree.is_end[piece]
        self.seat[piece] = add(f"seat:{name}", 0, sd, wide_tails=is_partner)
        self._valve_kpa[piece] = valve_kpa
        if unseen:
            self._slip[piece] = add(f"found:{name}", *unseen, wide_tails=True)

    def turn(self, piece: int, valve_kpa: float, lag: float = 0.0) -> None:
        """`lag`: the change in ln(loss) if the plug stays one step short. 0 against a stop."""
        self._valve_kpa[piece], self._slip[piece] = valve_kpa, self._nothing
        if lag:
            sd = math.hypot(_SETTING_SD * lag, _SEAT_CURVE_SD[bool(self.across_seat[piece])])
            name = f"slip:{self._names[piece]}:{len(self.seen)}"
            self._slip[piece] = self.priors.add(name, 0, sd, self.play, share=lag)

    def rework(self, piece: int, *, anew: bool) -> None:
        """Its loss has changed by an amount that nobody knows: `anew` by a repair, else by a turn."""
        self._reworked[piece] = self._reworked.get(piece, False) or anew

    def scale_source(self, factor: float, sd: float) -> None:
        shift, before, relative = self._source_shift or (0.0, 0.0, True)
        self._source_shift = (shift + math.log(factor), max(sd, before), relative)

    def set_source(self, head_kpa: float, sd: float) -> None:
        self._source_shift = (math.log(head_kpa), sd, False)

    def pass_time(self, minute: float) -> None:
        """The drift is an Ornstein-Uhlenbeck process, taken in steps."""
        if minute - self._drift_minute >= _DRIFT_STEP_MINUTES:
            kept = math.exp((self._drift_minute - minute) / _DRIFT_MINUTES)
            sd, name = _DRIFT_SD * math.sqrt(1 - kept**2), f"drift:{len(self.seen)}"
            self._drift = self.priors.add(name, 0, sd, self._drift, wide_tails=True, share=kept)
            self._drift_minute = minute

    def see(self, piece: int, signal: float, scatter: float, zero_error: float) -> None:
        """`signal` and `zero_error` are Δp over that of the design flow; `scatter` is of ln(flow)."""
        floor = max(zero_error / (2 * scatter), 1e-12)
        self.seen.append(Seen(self.moment(), piece, float(steadied(signal, floor)), scatter, floor))

    def moment(self) -> Setting:
        add = self.priors.add
        for piece, anew in self._reworked.items():
            name = f"own:{piece}:{len(self.seen)}"
            self._own[piece] = add(name, *_REWORKED[anew], int(self._own[piece]))
            if anew:
                self.open_own[piece] = self._own[piece]
        if self._source_shift:
            shift, sd, relative = self._source_shift
            name = f"source:{len(self.seen)}"
            self._source = add(name, shift, sd, self._source if relative else -1, wide_tails=True)
        self._reworked, self._source_shift = {}, None
        drift = self._drift if self._drift >= 0 else self._nothing
        return Setting(
            self._source, self._own.copy(), self._valve_kpa.copy(), self._slip.copy(), drift
        )
