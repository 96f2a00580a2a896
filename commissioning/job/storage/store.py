"""The SQLite file that holds a log."""

import sqlite3
import time
import zlib
from collections.abc import Iterator, Sequence
from contextlib import closing, contextmanager, suppress
from datetime import datetime
from pathlib import Path
from typing import Any

import msgspec
from sqlite_utils import Database

from commissioning import files, progress
from commissioning.errors import CommissioningError
from commissioning.i18n import _
from commissioning.job.log import Entry, Fact
from commissioning.job.storage import backups
from commissioning.job.storage.migrations import APPLICATION_ID, migrations

_COLUMNS = "id, clock, batch, at, technician, fact, supersedes, task, notes, after, crc32"
_FACT: msgspec.json.Decoder[Fact] = msgspec.json.Decoder(Fact)
_NOTES = msgspec.json.Decoder(dict[str, float])


class Store:
    def __init__(self, path: Path, db: Database) -> None:
        self.path = path
        self._db = db
        self._rows_seen = 0
        self._outdated = self._failed = self._unsaved = False
        self._backed_up_s: float | None = None
        """None unless it is an opened file."""

    @classmethod
    def in_memory(cls) -> "Store":
        db = Database(memory=True)
        migrations.apply(db)
        return cls(Path("memory"), db)

    @classmethod
    def create(cls, path: Path, entries: Sequence[Entry]) -> None:
        """Write a new file whole, or not at all. Never over an existing one."""
        files.check_is_new(path)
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
        """Nothing is written to the file before the first row is added, not even a migration."""
        _check_is_job(path)
        store = cls(path, _connect(path))
        try:
            store._check()
        except BaseException:
            store.close()
            raise
        store._backed_up_s = time.monotonic()
        files.opened_jobs.add(path)
        return store

    def close(self) -> None:
        if self._unsaved:
            self._back_up()
        self._db.close()

    def _back_up(self) -> None:
        """A backup that fails must not stop the work."""
        self._backed_up_s, self._unsaved = time.monotonic(), False
        with suppress(CommissioningError, sqlite3.Error):
            backups.make(self._db.conn, self.path)

    def _check(self) -> None:
        with self._reading(), closing(Database(memory=True)) as blank:
            (verdict,) = self._db.execute("PRAGMA quick_check(1)").fetchone()
            if verdict != "ok":
                raise sqlite3.DatabaseError(verdict.splitlines()[-1])
            applied = {step.name for step in migrations.applied(self._db)}
            known = {step.name for step in migrations.pending(blank)}
        if applied - known:
            raise self._too_new()
        self._outdated = applied != known

    def _too_new(self) -> CommissioningError:
        return CommissioningError(
            _("{path} comes from a newer version. Update this program to open it.", path=self.path)
        )

    def load(self) -> list[Entry]:
        with self._reading(), closing(Database(memory=True)) as copy:
            if self._outdated:
                self._db.conn.backup(copy.conn)
                migrations.apply(copy)
            source = copy if self._outdated else self._db
            rows = source.execute(f"SELECT {_COLUMNS} FROM log ORDER BY clock, id")
            entries: list[Entry] = []
            while some := rows.fetchmany(10_000):
                if entries:
                    progress.report(_("Row {row}", row=len(entries)))
                entries += map(self._entry, some)
            if not entries:
                raise ValueError(_("it has no rows"))
        self._rows_seen = len(entries)
        return entries

    def _entry(self, row: Sequence[Any]) -> Entry:
        id_, clock, batch, at, who, fact, old, task, notes, after, crc32 = row
        if crc32 not in (None, _checksum(row[:-1])):
            raise ValueError(_("a row does not match its checksum"))
        try:
            decoded = _FACT.decode(fact)
        except msgspec.ValidationError as error:
            raise self._too_new() if crc32 else error from None
        moment, known = datetime.fromisoformat(at), tuple(after.split())
        return Entry(
            id_, clock, batch, moment, who, decoded, old, task, _NOTES.decode(notes), known
        )

    def changed_elsewhere(self) -> bool:
        """Whether the file may hold other rows than when this program last looked."""
        if self._failed and self._backed_up_s is not None:
            # A drive that was pulled and put back needs a new connection.
            with self._writing():
                db = _connect(self.path)
            self._db.close()
            self._db = db
            self._check()
            self._failed = False
            return True
        with self._writing():
            (count,) = self._db.execute("SELECT coalesce(max(rowid), 0) FROM log").fetchone()
        return bool(count != self._rows_seen)

    def append(self, entries: Sequence[Entry]) -> None:
        """All of them are on disk when this returns, or none is."""
        if not entries:
            return
        with self._writing():
            if self._outdated:
                backups.make(self._db.conn, self.path, before_migration=True)
                migrations.apply(self._db)
                self._outdated = False
            with self._db.atomic():
                insert = f"INSERT INTO log ({_COLUMNS}) VALUES ({', '.join('?' * 11)})"
                self._db.conn.executemany(insert, map(_row, entries))
        self._rows_seen += len(entries)
        if self._backed_up_s is not None:
            self._unsaved = True
            if time.monotonic() - self._backed_up_s > backups.EVERY_S:
                self._back_up()

    @contextmanager
    def _reading(self) -> Iterator[None]:
        try:
            yield
        except (sqlite3.Error, msgspec.DecodeError, ValueError, TypeError, AttributeError) as error:
            raise CommissioningError(
                _(
                    "{path} cannot be read: {cause}. It was left untouched. Close other programs "
                    "that use it, or bring back a backup with 'commission restore'.",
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
            self._failed = True
            raise CommissioningError(
                _(
                    "This was not saved in {path}: {cause}. Check that the drive is there, has "
                    "room and can be written to, then try again.",
                    path=self.path,
                    cause=error,
                )
            ) from error


def _checksum(values: Sequence[object]) -> int:
    return zlib.crc32("\0".join(map(str, values)).encode("utf-8"))


def _row(e: Entry) -> tuple[object, ...]:
    fact, notes = (msgspec.json.encode(part).decode("utf-8") for part in (e.fact, e.notes))
    at, after = e.at.isoformat(), " ".join(e.after)
    values = (e.id, e.clock, e.batch, at, e.technician, fact, e.supersedes, e.task, notes, after)
    return *values, _checksum(values)


def _connect(path: Path) -> Database:
    # mode=rw: a mistyped path must not become an empty database. A thread may open it for another.
    address = f"{path.absolute().as_uri()}?mode=rw"
    return Database(
        sqlite3.connect(address, uri=True, check_same_thread=False), execute_plugins=False
    )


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
            _(
                "{path} is not a job file, or is damaged. Choose another, or try 'commission restore'.",
                path=path,
            )
        )
