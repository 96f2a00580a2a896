"""The job file: what it keeps, and what it refuses."""

import sqlite3
from contextlib import closing
from dataclasses import replace

import pytest

from commissioning.errors import CommissioningError
from commissioning.job import log
from commissioning.job.job import Job
from commissioning.plant.circuits import Circuit
from commissioning.plant.details import Details
from commissioning.valves.valve import Kind, Valve

VALVE = Valve("Own", "Test", "15", Kind.VARIABLE_ORIFICE, (1.0, 2.0, 3.0), (0.5, 1.0, 2.0))


@pytest.fixture
def path(tmp_path):
    path = tmp_path / "Žižkov #1 100%.job"
    Job.create(path, Details(site="Žižkov"), [Circuit("A", None, VALVE, 300)]).close()
    return path


def sql(path, statement):
    with closing(sqlite3.connect(path)) as db, db:
        return db.execute(statement).fetchall()


@pytest.mark.parametrize("statement", ["DELETE FROM log", "UPDATE log SET task = 'x'"])
def test_the_log_is_append_only(path, statement):
    with pytest.raises(sqlite3.IntegrityError, match="append-only"):
        sql(path, statement)


def test_undo_adds_a_row_and_keeps_the_others(path):
    with Job.open(path) as job:
        job.revise_design_flow("A", 400, "larger radiator")
        before = sql(path, "SELECT * FROM log")
        job.undo()
        assert job.state.plant["A"].design_flow_l_h == 300
    assert sql(path, "SELECT * FROM log")[:-1] == before


def test_never_over_an_existing_file(path):
    before = path.read_bytes()
    with pytest.raises(CommissioningError, match="exists already"):
        Job.create(path, Details())
    assert path.read_bytes() == before


@pytest.mark.parametrize("content", [b"", b"id,parent\n", None], ids=["empty", "text", "database"])
def test_other_files_are_refused_and_left_alone(tmp_path, content):
    other = tmp_path / "other"
    if content is None:
        sql(other, "CREATE TABLE log (x)")
    else:
        other.write_bytes(content)
    before = other.read_bytes()
    with pytest.raises(CommissioningError, match="not a job"):
        Job.open(other)
    assert other.read_bytes() == before


def test_a_truncated_file_is_reported(path):
    path.write_bytes(path.read_bytes()[:5000])
    with pytest.raises(CommissioningError, match="cannot be read"):
        Job.open(path)


def test_a_file_from_a_newer_version_is_refused(path):
    sql(
        path,
        "INSERT INTO _sqlite_migrations (migration_set, name, applied_at)"
        " VALUES ('job', 'm999_future', '2099-01-01')",
    )
    with pytest.raises(CommissioningError, match="newer version"):
        Job.open(path)


def test_the_job_carries_its_own_kv_table(path):
    with Job.open(path) as job:
        job.put_circuits([Circuit("B", None, replace(VALVE, kv_m3_h=(0.6, 1.2, 2.4)), 300)])
    with Job.open(path) as job:
        assert [circuit.valve.kv_at(2) for circuit in job.state.plant] == [1.0, 1.2]


def test_an_action_that_is_not_stored_whole_changes_nothing(path):
    sql(
        path,
        "CREATE TRIGGER full BEFORE INSERT ON log WHEN new.fact LIKE '%pump-set%'"
        " BEGIN SELECT RAISE(ABORT, 'disk full'); END",
    )
    before = sql(path, "SELECT * FROM log")
    with Job.open(path) as job:
        with pytest.raises(CommissioningError, match="not saved"):
            job.record([log.ValveSet("A", 2.0), log.PumpSet(30)])
        assert job.state.position("A") == 3.0
    assert sql(path, "SELECT * FROM log") == before


def test_two_programs_on_one_file_lose_nothing(path):
    with Job.open(path) as one, Job.open(path) as other:
        one.record([log.ValveSet("A", 2.0)])
        other.record([log.PumpSet(30)])
        assert (other.state.position("A"), other.state.pump.head_kpa) == (2.0, 30)


@pytest.mark.parametrize(
    ("circuit", "cause"),
    [
        (Circuit("B", "C", VALVE, 100), "does not exist"),
        (Circuit("A", "A", VALVE, 100), "cycle"),
        (Circuit("B", None, VALVE, -1), "design flow"),
        (Circuit("B", None, VALVE, float("nan")), "design flow"),
    ],
)
def test_an_unsound_tree_changes_nothing(path, circuit, cause):
    before = path.read_bytes()
    with Job.open(path) as job, pytest.raises(CommissioningError, match=cause):
        job.put_circuits([circuit])
    assert path.read_bytes() == before
