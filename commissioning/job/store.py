"""The SQLite file that holds a log."""

import sqlite3
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from datetime import datetime
from pathlib import Path

import msgspec
from sqlite_utils import Database

from commissioning import files
from commissioning.errors import CommissioningError
from commissioning.i18n import _
from commissioning.job.log import Entry, Fact
from commissioning.job.migrations import APPLICATION_ID, migrations

_COLUMNS = ("id", "clock", "batch", "at", "technician", "fact", "supersedes", "task", "notes")
_FACT: msgspec.json.Decoder[Fact] = msgspec.json.Decoder(Fact)
_NOTES = msgspec.json.Decoder(dict[str, float])


class Store:
    def __init__(self, path: Path, db: Database) -> None:
        self.path = path
        self._db = db
        self._rows_seen = 0

    @classmethod
    def in_memory(cls) -> "Store":
        db = Database(memory=True)
        migrations.apply(db)
        return cls(Path("memory"), db)

    @classmethod
    def create(cls, path: Path, entries: Sequence[Entry]) -> None:
        """Write a new file whole, or not at all. Never over an existing one."""
        if path.exists():
            raise CommissioningError(
                _("{path} exists already. Choose another name, or open it.", path=path)
            )
        with files.replacing(path) as scratch:
            scratch.touch()
            store = cls(path, _connect(scratch))
            try:
                with store._writing():
                    migrations.apply(store._db)
                    store.append(entries)
            finally:
                store.close()

    @classmethod
    def open(cls, path: Path) -> "Store":
        _check_is_job(path)
        store = cls(path, _connect(path))
        try:
            store._migrate()
        except BaseException:
            store.close()
            raise
        return store

    def close(self) -> None:
        self._db.close()

    def _migrate(self) -> None:
        with self._reading():
            applied = {step.name for step in migrations.applied(self._db)}
            pending = migrations.pending(self._db)
            known = {step.name for step in migrations.pending(Database(memory=True))}
        if applied - known:
            raise CommissioningError(
                _(
                    "{path} comes from a newer version. Update this program to open it.",
                    path=self.path,
                )
            )
        if pending:
            with self._writing():
                migrations.apply(self._db)

    def load(self) -> list[Entry]:
        with self._reading():
            rows = self._db.execute(
                f"SELECT {', '.join(_COLUMNS)} FROM log ORDER BY clock, id"
            ).fetchall()
            entries = [
                Entry(
                    id_,
                    clock,
                    batch,
                    datetime.fromisoformat(at),
                    who,
                    _FACT.decode(fact),
                    old,
                    task,
                    _NOTES.decode(notes),
                )
                for id_, clock, batch, at, who, fact, old, task, notes in rows
            ]
        self._rows_seen = len(entries)
        return entries

    def changed_elsewhere(self) -> bool:
        """Whether another program has added rows since this one last looked."""
        with self._reading():
            (count,) = self._db.execute("SELECT coalesce(max(rowid), 0) FROM log").fetchone()
        return bool(count != self._rows_seen)

    def append(self, entries: Sequence[Entry]) -> None:
        """All of them are on disk when this returns, or none is."""
        insert = (
            f"INSERT INTO log ({', '.join(_COLUMNS)}) VALUES ({', '.join('?' * len(_COLUMNS))})"
        )
        with self._writing(), self._db.atomic():
            for e in entries:
                fact, notes = (msgspec.json.encode(part).decode() for part in (e.fact, e.notes))
                at = e.at.isoformat()
                self._db.execute(
                    insert,
                    [e.id, e.clock, e.batch, at, e.technician, fact, e.supersedes, e.task, notes],
                )
        self._rows_seen += len(entries)

    @contextmanager
    def _reading(self) -> Iterator[None]:
        try:
            yield
        except (sqlite3.Error, msgspec.DecodeError, ValueError) as error:
            raise CommissioningError(
                _(
                    "{path} cannot be read: {cause}. It was left untouched. Close other programs "
                    "that use it, or open a copy from before the damage.",
                    path=self.path,
                    cause=error,
                )
            ) from error

    @contextmanager
    def _writing(self) -> Iterator[None]:
        try:
            yield
        except UnicodeEncodeError as error:
            raise CommissioningError(
                _("The text holds a broken character. Set the terminal to UTF-8 and type it again.")
            ) from error
        except sqlite3.Error as error:
            raise CommissioningError(
                _(
                    "This was not saved in {path}: {cause}. Check that the drive is there, has "
                    "room and can be written to, then try again.",
                    path=self.path,
                    cause=error,
                )
            ) from error


def _connect(path: Path) -> Database:
    # mode=rw: a mistyped path must not become an empty database.
    address = f"{path.absolute().as_uri()}?mode=rw"
    return Database(sqlite3.connect(address, uri=True), execute_plugins=False)


def _check_is_job(path: Path) -> None:
    try:
        with path.open("rb") as file:
            header = file.read(72)
    except OSError as error:
        raise CommissioningError(
            _(
                "Cannot open {path}: {cause}. Check the path, or create the job with "
                "'commission new'.",
                path=path,
                cause=error.strerror,
            )
        ) from error
    if not header.startswith(b"SQLite format 3\0") or int.from_bytes(header[68:]) != APPLICATION_ID:
        raise CommissioningError(
            _("{path} is not a job file. Choose one made by 'commission new'.", path=path)
        )
