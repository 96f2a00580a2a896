import math

import pytest

from commissioning.errors import CommissioningError
from commissioning.valves import own
from commissioning.valves.catalogue import AmbiguousValveError, Catalogue
from commissioning.valves.valve import FLOW_INDICATOR, Standing

CATALOGUE = Catalogue()
HEADINGS = "manufacturer,model,dn,kind,position,kv\n"


def test_every_valve_is_found_by_its_name_and_has_a_source():
    for valve in CATALOGUE.valves:
        assert CATALOGUE.find(valve.name) == valve
        assert valve == FLOW_INDICATOR or (valve.source and valve.standing is not Standing.OWN)
        assert list(valve.settings.values()) == sorted(valve.settings.values())


@pytest.mark.parametrize(
    ("written", "name"),
    [
        ("herz 4017m dn 15", "Herz 4017 M DN15"),
        ("4017 M 15 LF", "Herz 4017 M DN15 LF"),
        ('Herz 4017 M ¾"', "Herz 4017 M DN20"),
        ('Herz 4017 M 1 1/4"', "Herz 4017 M DN32"),
        ("STAD DN20 PN 25", "IMI TA STAD (PN 25) DN20"),
        ("Oventrop AV 9 DN15", "Oventrop AV 9 DN15"),
    ],
)
def test_names_as_people_write_them(written, name):
    assert CATALOGUE.find(written).name == name


@pytest.mark.parametrize(
    ("written", "models"),
    [
        ("IMI TA STAD DN20", {"STAD (PN 20)", "STAD (PN 25)"}),
        ("STAD 25", {"STAD (PN 20)", "STAD (PN 25)"}),
        ("STAF DN65", {"STAF (older)", "STAF (newer)"}),
    ],
)
def test_two_generations_are_asked_about(written, models):
    with pytest.raises(AmbiguousValveError) as raised:
        CATALOGUE.find(written)
    assert {valve.model for valve in raised.value.candidates} == models


def test_interpolation_matches_the_makers_meter():
    assert round(CATALOGUE.find("STAF (newer) DN65").kv_at(3.7), 1) == 13.9


@pytest.mark.parametrize("position", [-1, 0.4, 4.01, math.inf, math.nan])
def test_no_extrapolation(position):
    with pytest.raises(CommissioningError, match=r"from 0\.5 to 4\.0"):
        CATALOGUE.find("STAD (PN 25) DN20").kv_at(position)


def test_search_forgives_order_and_slips():
    assert CATALOGUE.search("dn25 hertz 4017")[0].name == "Herz 4017 M DN25"
    assert CATALOGUE.search("zzzz") == []


def test_own_valves_are_kept_and_replaced(tmp_path):
    path = tmp_path / "own.csv"
    for kv in (5, 6):
        rows = f"Acme,BV,DN 20,Variable orifice,4,{kv}\nAcme,BV,20.0,variable-orifice,1,1\n"
        path.write_text(HEADINGS + rows, encoding="utf-8")
        own.add(own.read(path))
        valve = Catalogue.load().find("acme bv dn20")
        assert (valve.positions, valve.kv_m3_h, valve.standing) == ((1, 4), (1, kv), Standing.OWN)
    own.remove(valve)
    assert own.load() == []


@pytest.mark.parametrize(
    ("rows", "message"),
    [
        ("A,B,20,lockshield,1,2\nA,B,20,lockshield,2,1", "Row 2.*kv falls"),
        ("A,B,20,lockshield,1,1\nA,B,20,lockshield,1,2", "Row 2.*twice"),
        ("A,B,20,lockshield,1,1\nA,B,20,lockshield,2,", "Row 3.*both"),
        ("A,B,20,ball,1,1", "Row 2.*no kind"),
        ("A,B,20,fixed-orifice,1,1\nA,B,20,fixed-orifice,2,2", "Row 2.*orifice's kv"),
        ("Herz,4017 M,20,lockshield,1,1\nHerz,4017 M,20,lockshield,2,2", "already"),
    ],
)
def test_a_bad_table_adds_nothing(tmp_path, rows, message):
    path = tmp_path / "own.csv"
    path.write_text(HEADINGS + rows, encoding="utf-8")
    with pytest.raises(CommissioningError, match=message):
        own.add(own.read(path))
    assert own.load() == []
