"""Where files live, and how to write one without risking what was there."""

import os
import uuid
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from pathlib import Path
from typing import TypeVar

import msgspec
import platformdirs

from commissioning.errors import CommissioningError
from commissioning.i18n import _
from commissioning.shipped import TEMPLATES

T = TypeVar("T")

opened_jobs: set[Path] = set()
"""By this run, for the report after an unexpected error."""


def user_folder() -> Path:
    """Settings and the user's own valves. COMMISSION_HOME overrides the system's choice."""
    chosen = os.environ.get("COMMISSION_HOME")
    return Path(chosen) if chosen else platformdirs.user_data_path("commissioning", False)


def template(*parts: str) -> Path:
    """A shipped file."""
    return TEMPLATES.joinpath(*parts)


def read_bytes(path: Path, most_mb: int) -> bytes:
    """The whole file, or an error that says why not."""
    try:
        with path.open("rb") as file:
            data = file.read(most_mb * 2**20 + 1)
    except OSError as error:
        raise CommissioningError(
            _("Cannot read {path}: {cause}. Check the path.", path=path, cause=error.strerror)
        ) from error
    if len(data) > most_mb * 2**20:
        raise CommissioningError(
            _("{path} is larger than {most} MB. Choose a smaller file.", path=path, most=most_mb)
        )
    return data


@contextmanager
def replacing(path: Path) -> Iterator[Path]:
    """Yield a scratch path; once it is written and on disk, it takes the place of `path`."""
    scratch = path.absolute().parent / f".{uuid.uuid4().hex[:12]}.part"
    try:
        yield scratch
        with scratch.open("rb+") as file:
            os.fsync(file.fileno())
        scratch.replace(path)
    except OSError as error:
        raise CommissioningError(
            _(
                "Cannot write {path}: {cause}. Check that the folder exists, that the disk has "
                "room and that no other program has the file open.",
                path=path,
                cause=error.strerror,
            )
        ) from error
    finally:
        with suppress(OSError):
            scratch.unlink()


def check_is_new(path: Path) -> None:
    if path.exists():
        raise CommissioningError(_("{path} exists already. Choose another name.", path=path))


def write_bytes(path: Path, data: bytes) -> None:
    with replacing(path) as scratch:
        scratch.write_bytes(data)


def make_folder(path: Path) -> Path:
    try:
        path.mkdir(parents=True, exist_ok=True)
    except OSError as error:
        raise CommissioningError(
            _(
                "Cannot create {path}: {cause}. Choose another place.",
                path=path,
                cause=error.strerror,
            )
        ) from error
    return path


def load_user_file(name: str, shape: type[T]) -> T | None:
    """A JSON file in the user's folder, or None if it is not there yet."""
    path = user_folder() / name
    if not path.exists():
        return None
    try:
        return msgspec.json.decode(read_bytes(path, 50), type=shape)
    except msgspec.DecodeError as error:
        raise CommissioningError(
            _("{path} is damaged: {cause}. Mend it or move it away.", path=path, cause=error)
        ) from error


def save_user_file(name: str, content: object) -> None:
    write_bytes(
        make_folder(user_folder()) / name, msgspec.json.format(msgspec.json.encode(content))
    )


def unused_name(path: Path) -> Path:
    """`path`, or the first of name-2, name-3 and so on that does not exist."""
    candidate, n = path, 1
    while candidate.exists():
        n += 1
        candidate = path.with_stem(f"{path.stem}-{n}")
    return candidate


def protocol_path(job_path: Path, kind: str) -> Path:
    """Where a protocol goes unless the user says otherwise."""
    return job_path.parent / f"{job_path.stem}-{kind}.pdf"
