"""The answer to a step, while it is being given."""

from dataclasses import dataclass

from commissioning.balancing.steps import Step
from commissioning.instruments.roles import Role
from commissioning.job.measurement import Measurement
from commissioning.tui.parts.workspace import Workspace
from drivers.contract import Quantity


@dataclass(frozen=True)
class Draft:
    step: Step
    typed: str
    position: float | None
    """Where the handwheel will be recorded as standing."""
    since: float
    """On the monotonic clock. What the meter showed earlier is no reading for this step."""
    first: Measurement | None
    """The working meter's reading, while the second meter's is being typed."""


def meter_reads(workspace: Workspace, id_: str) -> bool:
    """Whether the working meter is one for this valve. A flow meter stands in for an indicator."""
    bench = workspace.bench
    if workspace.job.state.plant.valve(id_).gives_dp:
        return Role.WORKING in bench
    return bench.display(Role.WORKING).quantity is Quantity.FLOW
