"""A command loads what it needs, and nothing for the sake of another."""

import json
import subprocess
import sys
from pathlib import Path

import click
import pytest

from commissioning import cli

ROOT = Path(__file__).parents[2]
HEAVY = {"reportlab", "pyhanko", "textual", "scipy"}
NEEDED = {
    "report": {"reportlab"},
    "sign": {"reportlab", "pyhanko"},
    "verify": {"reportlab", "pyhanko"},
}
WITHOUT_A_JOB = ["calc", "flow", "identity", "instruments", "read", "templates", "valves"]
PROGRAM = """
import contextlib, json, sys
from commissioning import cli
statuses = []
for arguments in json.loads(sys.argv[1]):
    try:
        with contextlib.redirect_stdout(sys.stderr):
            cli.main(arguments)
    except SystemExit as stop:
        statuses.append(stop.code)
print(json.dumps([statuses, list(sys.modules)]))
"""


def run(*calls):
    """In a new process: the exit statuses, and the modules loaded."""
    command = [sys.executable, "-c", PROGRAM, json.dumps(calls, default=str)]
    done = subprocess.run(command, cwd=ROOT, input=b"", capture_output=True, check=True)
    statuses, modules = json.loads(done.stdout)
    return statuses, set(modules)


def loaded_by(names):
    statuses, modules = run(*([name, "--help"] for name in names))
    assert set(statuses) == {0}
    return modules


def test_the_list_of_commands_loads_none_of_them():
    statuses, modules = run(["--help"])
    assert statuses == [0] and not modules & {*HEAVY, "numpy"}
    assert {m for m in modules if m.startswith("commissioning.cli.")} == {
        "commissioning.cli.output"
    }


def test_light_commands_load_nothing_heavy():
    assert not loaded_by(set(cli.commission.commands) - set(NEEDED)) & HEAVY


@pytest.mark.parametrize("name", NEEDED)
def test_a_heavy_command_loads_only_its_own(name):
    assert loaded_by([name]) & HEAVY <= NEEDED[name]


def test_commands_that_open_no_job_load_neither_its_file_nor_arrays():
    assert not loaded_by(WITHOUT_A_JOB) & {"sqlite_utils", "numpy"}


def test_everyday_commands_run_without_anything_heavy(tmp_path):
    job, schedule = tmp_path / "job", tmp_path / "valves.csv"
    schedule.write_text("id,valve,design_flow_l_h\nA,Herz 4017 M DN15,350\n", encoding="utf-8")
    statuses, modules = run(
        ["flow", "--kv", "2", "--dp", "5kPa"],
        ["new", job, "--schedule", schedule],
        ["status", job],
        ["balance", job, "--json"],
    )
    assert statuses == [0, 0, 0, 1] and not modules & HEAVY


@pytest.mark.parametrize("width", [60, 80, 200])
def test_the_list_says_what_the_commands_themselves_say(width):
    commands = dict(cli.commission.commands)
    assert [command.name for command in commands.values()] == list(commands)
    lists = []
    for group in (cli.commission, click.Group(commands=commands)):
        formatter = click.HelpFormatter(width=width)
        group.format_commands(click.Context(group), formatter)
        lists.append(formatter.getvalue())
    assert lists[0] == lists[1]
