"""A procedure's memory: every note that it keeps in the log, and what the note's number means.

The spellings are part of the file format. A *task* is a note that is there once the work is done.
`module` is the id of a partner valve or self-acting valve, or None for all behind the pump.
An `edition` changes with the plant, so that a task which bears it is opened again.
"""

from collections.abc import Mapping
from enum import StrEnum

_PUMP_MARK = "\x1f"


class Part(StrEnum):
    """The parts of a task."""

    LOOK = "look"
    """Partner valves are looked at and opened."""
    ENDS = "ends"
    """Terminals are set."""
    PARTNERS = "partners"
    CARRY = "carry"
    """A partner valve is read against its own circuits."""
    SUPPLY = "supply"
    PUMP = "pump"
    SET_POINT = "set-point"
    CORRECT = "correct"
    """What was set too early is set again."""
    DRIFT = "drift"
    """A basement valve is read again, to see whether the pressure has moved."""
    CHECK = "check"
    TRIPS = "trips"
    """No more trips to the pump."""
    SURPLUS = "surplus"
    """1 if the valves nearest to the pump have to take its surplus, else 0."""
    CHOSEN = "chosen"
    """It is settled who has to give more."""
    OPEN = "open"
    AGAIN = "again"


class Task(str):
    __slots__ = ()

    def at(self, valve: str) -> "Task":
        """One visit of this walk."""
        return Task(f"{self}/{valve}")

    def has_visit(self, task: str) -> bool:
        return task.startswith(f"{self}/")

    def part(self, part: Part) -> "Task":
        return Task(f"{self}:{part}")

    def round(self, n: int) -> "Task":
        return Task(f"{self}:{n}")

    def more_from(self, giver: str | None) -> str:
        """By what factor a partner valve, or with None the pump, has to give more flow."""
        return f"{self}:more:{giver or ''}"

    def set_point_of(self, controller: str) -> "Task":
        return Task(f"{self}:set-point:{controller}")


def edition(last_change: str, merges: int) -> str:
    return last_change[:8] + f"+{merges}" * bool(merges)


def fitting(repairs: int, table: str) -> str:
    """Part of a note's name, so that a repair or another valve type voids the note."""
    return f"{repairs}{table[:4]}"


# Tasks of every method.

NO_TASK = Task("")
"""Of a step outside the method."""
FOUND = Task("found")
"""A valve is read as it was found, before the method turns it."""
RETURN_VISIT = Task("as-found")
RETURN_VISIT_AGAIN = RETURN_VISIT.part(Part.AGAIN)


def is_return_visit(task: str) -> bool:
    return task.startswith(RETURN_VISIT)


def checklist(item: str) -> Task:
    return Task(f"check:{item}")


def controller_set(valve: str, position: float) -> Task:
    return Task(f"controller:{valve}:{position}")


def controllers_read(edition: str) -> Task:
    return Task(f"controllers:{edition}")


def pump_for_controllers(edition: str) -> Task:
    return Task(f"controllers:pump:{edition}")


def controllers_regulate(edition: str) -> Task:
    return Task(f"regulates:{edition}")


def restrictions_sought(module: str | None) -> Task:
    return Task(f"restrictions:{module or ''}")


def final_readings(edition: str) -> Task:
    return Task(f"final:{edition}")


def common_errors(edition: str) -> Task:
    """Errors that many circuits share are mended at the pump and the partner valves."""
    return Task(f"common:{edition}")


def touched_up(edition: str) -> Task:
    """1 if setting a few circuits was enough after a change, 0 if the method has to run again."""
    return Task(f"touch-up:{edition}")


# Tasks of the guided method.


def guided(module: str | None, edition: str) -> Task:
    return Task(f"guided:{module or ''}:{edition}")


def placed(valve: str, fitting: str) -> Task:
    """It was set for the finished plant."""
    return Task(f"placed:{valve}:{fitting}")


# Tasks of the proportional method.

MORE_PUMP_FIRST = Task("more-pump")


def survey(module: str | None) -> Task:
    return Task(f"survey:{module}" if module else "survey")


def repairs_read(module: str | None, edition: str) -> Task:
    return Task(f"repairs:{module or ''}:{edition}")


def equalised(module: str | None, edition: str, *, with_surplus: bool) -> Task:
    return Task(f"{'surplus' if with_surplus else 'match'}:{module or ''}:{edition}")


def behind_controller(valve: str, edition: str) -> Task:
    return Task(f"branch:{valve}:{edition}")


def pump_set(edition: str) -> Task:
    return Task(f"pump:{edition}")


# What was concluded.

LEVEL = "level"
"""The share of its design flow that every circuit is to get. It is there once all is set."""
REACH = "reach"
"""The share of its design flow that the pump can give the least favoured circuit."""
SURPLUS_KPA = "surplus_kpa"
"""What a pump that cannot be turned down gives beyond the need."""
CONTROLLERS_HEAD_KPA = "controllers:head"
"""The least head at which all self-acting valves regulate; 0 if that is not known."""
NOT_ALL_OPEN = "not-all-open"
"""There if a valve proved throttled, although all were said to be open."""
WAIT_FOR_SKIPPED = "wait-for-skipped"
"""The technician's choice: 1 if the final readings wait for skipped flats, 0 if they do not."""
BY_RATIOS = "by-ratios"
"""There once the readings have kept missing the model's predictions."""


def carries_l_h(partner: str) -> str:
    """What a partner valve shows when its circuits are on target."""
    return f"carries:{partner}"


def zone_level_kpa(parent: str | None) -> str:
    """The highest pressure that a finished zone in this row needs."""
    return f"level:{parent or ''}"


def restricted(valve: str, repairs: int) -> str:
    """The loss in kPa of a circuit that is set aside; 0 if it no longer is."""
    return f"restricted:{valve}:{repairs}"


def pump_raised(edition: str) -> str:
    """There once an open circuit has read short, so that the pump is not turned down again."""
    return f"raised:{edition}"


def locked(valve: str, edition: str) -> str:
    """There once the technician was told to lock it."""
    return f"locked:{valve}:{edition}"


def whole_fit(module: str | None) -> str:
    """In a large scope, how many readings there were when all unknowns were last fitted."""
    return f"whole-fit:{module or ''}"


def changed_before(reading: str) -> str:
    """There if its circuit's own loss had changed by the time of the reading with that row id."""
    return f"changed:{reading}"


def cost_if_throttled(module: str | None) -> str:
    """How badly the readings fitted when last tried with the valves found anywhere."""
    return f"if-throttled:{module or ''}"


def fit(module: str | None, unknown: str = "") -> str:
    """Where the last fit left an unknown; with none, how many readings it had."""
    return f"fit:{module or ''}:{unknown}"


# With several pumps, the notes of all but the first bear its id.


def for_pump(notes: Mapping[str, float], pump: str) -> dict[str, float]:
    return {f"{pump}{_PUMP_MARK}{name}" if pump else name: value for name, value in notes.items()}


def of_pump(notes: Mapping[str, float], pump: str) -> dict[str, float]:
    parts = ((*name.rpartition(_PUMP_MARK), value) for name, value in notes.items())
    return {name: value for owner, _mark, name, value in parts if owner == pump}


def without_task(notes: Mapping[str, float], task: str) -> dict[str, float]:
    """For a step that is left undone: all but the note that would close it."""
    return {n: value for n, value in notes.items() if n.rpartition(_PUMP_MARK)[2] != task}
