import pytest

from commissioning.errors import CommissioningError
from commissioning.tables.reader import Column, Table

NAME = Column("name", required=True)
FLOW = Column("flow", required=True, numeric=True, unit="l/h")


@pytest.fixture
def read(tmp_path):
    def read(data):
        path = tmp_path / "table.csv"
        path.write_bytes(data if isinstance(data, bytes) else data.encode())
        table = Table(path, (NAME, FLOW))
        table.raise_problems()
        return [(row.text(NAME), row.value(FLOW)) for row in table.rows]

    return read


@pytest.mark.parametrize(
    ("name", "encoding"),
    [
        *(("Küche, Příčná", e) for e in ("utf-8", "utf-8-sig", "utf-16", "utf-16-be", "cp1250")),
        ("Größe Ø 20", "cp1252"),
        ("nejtěžší příští", "cp1250"),
    ],
)
def test_encodings(read, name, encoding):
    assert read(f'name,flow\r\n"{name}",5\r\n'.encode(encoding)) == [(name, 5)]


@pytest.mark.parametrize(
    "text",
    [
        "name;flow\nA;1165,5",
        "sep=;\nname;flow\nA;1.165,5",
        'Flow , NAME\n"1,165.5", A',
        "Valve list\n\nname\tflow\n\nA\t1 165,5 l/h\nTotal\t1165,5",
        "name,flow\n\x1b[31mA\x1b[0m,1165.5",
        "name,flow\rA,1165.5\r,\r",
    ],
)
def test_layouts_and_numbers(read, text):
    assert read(text) == [("A", 1165.5)]


def test_another_cell_settles_the_decimal_mark(read):
    assert read("name;flow\nA;1.165\nB;2,5") == [("A", 1165), ("B", 2.5)]


@pytest.mark.parametrize(
    ("data", "message"),
    [
        ("name;flow\nA;1.165", "decimal or a thousands"),
        ('name,flow\nA,"1,165"', "decimal or a thousands"),
        ("name,flow\nA,1,5", "Row 2.*more cells"),
        ("name\nA", "no column is headed flow"),
        ("name,flow,flow\nA,1,2", "two columns"),
        ("", "empty"),
        ("name,flow\nA\0B,5", "not a text file"),
        ("name,flow\nКухня,5".encode("cp1251"), "Row 2.*UTF-8"),
        ("name,flow\nKüche,5\n".encode() + b"S\xfcd,5", "Row 2.*UTF-8"),
    ],
)
def test_what_is_unclear_is_refused(read, data, message):
    with pytest.raises(CommissioningError, match=message):
        read(data)
