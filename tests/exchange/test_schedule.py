import pytest

from commissioning.errors import BadRowsError
from commissioning.exchange import schedule
from commissioning.valves.catalogue import Catalogue

CATALOGUE = Catalogue()
VALVE = "Herz 4017 M DN15"
START = f"id,parent,valve,design_flow_l_h,kvs\nR1,,{VALVE},500\n"


@pytest.fixture
def saved(tmp_path):
    def save(rows):
        path = tmp_path / "schedule.csv"
        path.write_text(START + rows, encoding="utf-8")
        return path

    return save


def test_circuits_keep_the_files_order(saved):
    rows = "B,M,flow indicator,120\nM,r1,,\nA,M,,380,2.5\n"
    circuits = schedule.Schedule(saved(rows)).circuits(CATALOGUE)
    assert [(c.id, c.parent, c.valve and c.valve.name, c.design_flow_l_h) for c in circuits] == [
        ("R1", None, VALVE, 500),
        ("B", "M", "Flow indicator", 120),
        ("M", "R1", None, None),
        ("A", "M", "kvs 2.5", 380),
    ]


@pytest.mark.parametrize(
    ("rows", "cause", "remedy"),
    [
        ("A,R1,Herz 4018 DN15,100", "not in the catalogue", "Correct the name"),
        ("A,R1,STAD DN20,100", "more than one valve", "STAD (PN 25) DN20"),
        ("A,R1,,100", "no valve", "give its kvs"),
        (f"R1,,{VALVE},100", "duplicate of: Row 2", "Give each valve its own"),
        (f",R1,{VALVE},100", "id", "Give the valve an id"),
        (f"A,R9,{VALVE},100", "'R9' of A does not exist", "Add it"),
        (f"A,B,{VALVE},100\nB,A,{VALVE},100", "cycle: A > B > A", "Correct one"),
        (f"A,A,{VALVE},100", "cycle: A > A", "Correct one"),
        (f"A,R1,{VALVE},-100", "negative", "Give a positive"),
        (f"A,R1,{VALVE},0", "flow of 0", "Give one from"),
        (f"A,R1,{VALVE},", "no design flow", "Give one"),
        (f"A,R1,{VALVE},nan", "not a number", "Write it like"),
        (f"A,R1,{VALVE},inf", "not a number", "Write it like"),
        (f"A,R1,{VALVE},1e999", "not a number", "Write it like"),
        (f"A,R1,{VALVE},2 apples", "not a unit", "Use one of: l/h"),
    ],
)
def test_a_bad_row_is_named_with_cause_and_remedy(saved, rows, cause, remedy):
    with pytest.raises(BadRowsError) as raised:
        schedule.Schedule(saved(rows)).circuits(CATALOGUE)
    (problem,) = raised.value.problems
    assert problem.startswith("Row 3: ")
    assert cause in problem
    assert remedy in problem


def test_all_bad_rows_are_reported_together(saved):
    with pytest.raises(BadRowsError) as raised:
        schedule.Schedule(saved(f"A,R1,x,100\n\nB,R9,{VALVE},100")).circuits(CATALOGUE)
    assert [problem[:5] for problem in raised.value.problems] == ["Row 3", "Row 5"]


def test_an_ambiguous_name_is_asked_about_once(saved):
    path = saved("A,R1,STAD DN20,100\nB,R1,STAD DN20,100")
    (question,) = schedule.Schedule(path).open_questions(CATALOGUE)
    chosen = question.candidates[1]
    circuits = schedule.Schedule(path).circuits(CATALOGUE, {question.name: chosen})
    assert [circuit.valve for circuit in circuits[1:]] == [chosen, chosen]
