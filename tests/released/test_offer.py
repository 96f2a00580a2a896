"""A program written against a release keeps working."""

import ast
import importlib
import json
import subprocess
import sys
from functools import reduce
from pathlib import Path

import pytest

from commissioning import former_names
from commissioning.job.state import JobState
from tests.released.offer import arguments

ROOT = Path(__file__).parents[2]
RELEASES = sorted(Path(__file__).parent.glob("*.json"))


def same_call_works(before, now):
    bare = [[name.rstrip("?") for name in names] for names in (before, now)]
    in_order = [name for name in bare[0] if name[0] != "*"]
    old, new = ({name.lstrip("*") for name in names} for names in bare)
    needed = [{name.lstrip("*") for name in names if name[-1] != "?"} for names in (before, now)]
    return bare[1][: len(in_order)] == in_order and old <= new and needed[1] <= needed[0]


def broken(module, names):
    for name, before in names.items():
        try:
            thing = reduce(getattr, name.split("."), importlib.import_module(module))
        except (ImportError, AttributeError):
            yield f"gone: {module}:{name}"
            continue
        if before and not same_call_works(before.split(), arguments(thing)):
            yield f"arguments: {module}:{name}"


def print_broken(release):
    for module, names in json.loads(Path(release).read_bytes()).items():
        for line in broken(module, names):
            print(line)


@pytest.mark.parametrize("release", RELEASES, ids=lambda path: path.stem)
def test_every_name_and_argument_is_still_there(release):
    """In a new interpreter: collecting doctests loads packages by their files, as no program does."""
    code = "import sys, tests.released.test_offer as t; t.print_broken(sys.argv[1])"
    assert subprocess.check_output([sys.executable, "-c", code, release], cwd=ROOT) == b""


@pytest.mark.parametrize("now", ["a", "b a", "a c?", "a b c", "a *b"])
def test_a_changed_call_would_be_noticed(now):
    assert not same_call_works(["a", "b"], now.split())


def test_former_paths_work_in_every_way_of_importing():
    program = """
import commissioning.job.details
from commissioning.job import plant
from commissioning.balancing.evidence import *
from commissioning.plant import circuits, details
assert plant.Circuit is circuits.Circuit and MOST_SHIFT == 0.02
assert commissioning.job.details.Details is details.Details
plant.MOST_LEVELS = 7
assert circuits.MOST_LEVELS == 7 and not hasattr(plant, "nothing") and "Plant" in dir(plant)
"""
    run = subprocess.run([sys.executable, "-c", program], cwd=ROOT, capture_output=True, text=True)
    assert (run.returncode, run.stderr) == (0, "")


def test_former_attributes_are_read_and_assigned_where_they_now_are():
    state = JobState()
    state.focus = "A"
    assert (state.progress.focus, state.pump_head_kpa) == ("A", None)
    assert state.timeline is state.field.timeline


def test_every_former_attribute_of_the_state_leads_somewhere():
    prefix = "job.state:JobState."
    names = [old.removeprefix(prefix) for old in former_names.MOVED if old.startswith(prefix)]
    assert names and [name for name in names if not hasattr(JobState(), name)] == []


def test_our_own_code_uses_no_former_path():
    used = set()
    for folder in ("commissioning", "benchmarks", "tests"):
        for path in (ROOT / folder).rglob("*.py"):
            for node in ast.walk(ast.parse(path.read_bytes())):
                if isinstance(node, ast.ImportFrom):
                    module = (node.module or "").removeprefix("commissioning").lstrip(".")
                    used |= {f"{module}{mark}{a.name}" for a in node.names for mark in ".:"}
                    used.add(module)
    packages = {
        old
        for old in former_names.MOVED
        if (ROOT / "commissioning").joinpath(*old.split(".")).is_dir()
    }
    assert used & (set(former_names.MOVED) - packages) == set()
