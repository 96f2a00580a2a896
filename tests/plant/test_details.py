import pytest

from commissioning.plant.details import Tolerance, parse_tolerance


@pytest.mark.parametrize(
    ("text", "under", "over"),
    [("10", 10, 10), ("±7,5 %", 7.5, 7.5), ("-5/+10", 5, 10), ("+10/-5", 5, 10)],
)
def test_tolerances_as_typed(text, under, over):
    assert parse_tolerance(text) == Tolerance(under, over)
