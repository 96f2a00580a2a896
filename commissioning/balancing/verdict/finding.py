"""One defect or remark."""

from dataclasses import dataclass


@dataclass(frozen=True)
class Finding:
    kind: str
    valve: str | None
    text: str
    defect: bool = True
    """False for a remark that does not stand in the way of a balanced plant."""

    pump: str = ""
    """The id of the pump that it is about, where there are several."""

    @property
    def line(self) -> str:
        return f"{about}: {self.text}" if (about := self.valve or self.pump) else self.text
