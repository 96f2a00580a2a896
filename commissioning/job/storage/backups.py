"""Copies of each job in the user's folder, so that they outlive the job's own drive."""

import sqlite3
from contextlib import closing, suppress
from datetime import UTC, datetime
from hashlib import sha256
from pathlib import Path

from commissioning import files

KEPT = 5
EVERY_S = 600
_MIGRATION = "before-migration"


def _folder(job_path: Path) -> Path:
    code = sha256(bytes(job_path.resolve())).hexdigest()[:10]
    return files.user_folder() / "backups" / f"{job_path.stem[:40]}-{code}"


def of(job_path: Path) -> list[Path]:
    """Newest first."""
    return sorted(_folder(job_path).glob("*.job"), reverse=True)


def made_at(backup: Path) -> datetime:
    return datetime.strptime(backup.name[:22] + "Z", "%Y%m%dT%H%M%S.%f%z").astimezone()


def make(source: sqlite3.Connection, job_path: Path, *, before_migration: bool = False) -> None:
    """Those from before a migration are kept for good, as are an earlier job's at the same path."""
    (first_id,) = source.execute("SELECT min(id) FROM log WHERE rowid = 1").fetchone()
    tag = _MIGRATION if before_migration else str(first_id)[:8]
    folder = files.make_folder(_folder(job_path))
    with (
        files.replacing(folder / f"{datetime.now(UTC):%Y%m%dT%H%M%S.%f}-{tag}.job") as scratch,
        closing(sqlite3.connect(scratch)) as copy,
    ):
        source.backup(copy)
    for old in [] if before_migration else sorted(folder.glob(f"*-{tag}.job"))[:-KEPT]:
        with suppress(OSError):
            old.unlink()
