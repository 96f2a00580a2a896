"""Write a job's protocols to files."""

from pathlib import Path

from commissioning import files
from commissioning.errors import CommissioningError
from commissioning.hydraulics.units import DisplayUnits
from commissioning.i18n import _
from commissioning.job.state import JobState
from commissioning.reports import balancing, document

KINDS = {"balancing": (balancing.TITLE, balancing.story)}


def write(state: JobState, kind: str, path: Path, units: DisplayUnits) -> None:
    """The file is whole or untouched, and only a PDF is ever replaced."""
    if kind not in KINDS:
        raise CommissioningError(
            _(
                "There is no protocol '{kind}'. Choose one of: {kinds}.",
                kind=kind,
                kinds=", ".join(KINDS),
            )
        )
    if path.is_file() and files.read_bytes(path, 500)[:5] not in (b"%PDF-", b""):
        raise CommissioningError(
            _("{path} exists and is not a PDF. Choose another name.", path=path)
        )
    title, story = KINDS[kind]
    files.write_bytes(path, document.render(state, _(title), story(state, units)))
