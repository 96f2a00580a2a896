"""Read a planner's valve schedule."""

from collections.abc import Mapping
from dataclasses import replace
from pathlib import Path

from commissioning.errors import CommissioningError
from commissioning.i18n import _
from commissioning.job import plant
from commissioning.job.plant import Circuit
from commissioning.tables.reader import Column, Row, Table
from commissioning.valves.catalogue import AmbiguousValveError, Catalogue
from commissioning.valves.valve import Valve, valve_with_kvs, valve_with_orifice

ID = Column("id", required=True)
PARENT = Column("parent")
VALVE = Column("valve")
FLOW = Column("design_flow_l_h", required=True, numeric=True, unit="l/h", summed=True)
LOCATION = Column("location")
SIDE = Column("side")
REMARK = Column("remark")
KVS = Column("kvs", numeric=True, unit="m³/h")
ORIFICE_KV = Column("orifice_kv", numeric=True, unit="m³/h")
LOAD_DP = Column("load_dp_kpa", numeric=True, unit="kPa")
HEADER_DP = Column("header_dp_kpa", numeric=True, unit="kPa")
SET_POINT = Column("set_point_kpa", numeric=True, unit="kPa")
COLUMNS = (
    ID,
    PARENT,
    VALVE,
    FLOW,
    LOCATION,
    SIDE,
    REMARK,
    KVS,
    ORIFICE_KV,
    LOAD_DP,
    HEADER_DP,
    SET_POINT,
)
_SIDES = {"": "", "supply": "supply", "flow": "supply", "return": "return"}


def open_questions(path: Path, catalogue: Catalogue) -> list[AmbiguousValveError]:
    """The valve names in a schedule that the user has to decide on, each once."""
    questions = []
    for name in dict.fromkeys(filter(None, (row.text(VALVE) for row in Table(path, COLUMNS).rows))):
        try:
            catalogue.find(name)
        except AmbiguousValveError as question:
            questions.append(question)
        except CommissioningError:
            continue  # `read` reports it, with its row
    return questions


def read(
    path: Path, catalogue: Catalogue, answers: Mapping[str, Valve] | None = None
) -> list[Circuit]:
    """The circuits in file order, or one error that lists every bad row."""
    table = Table(path, COLUMNS)
    if not 0 < len(table.rows) <= plant.MOST_CIRCUITS:
        table.complain(1, _("A schedule lists from 1 to {most} valves.", most=plant.MOST_CIRCUITS))
        table.raise_problems()
    rows: dict[str, Row] = {}
    for row in table.rows:
        id_ = row.text(ID)
        if id_ in rows and id_:
            table.complain(
                row.number,
                _(
                    "The id {id} is a duplicate of row {row}. Give each valve its own.",
                    id=id_,
                    row=rows[id_].number,
                ),
            )
        rows.setdefault(id_, row)
    parents = {id_: _parent(row, rows) for id_, row in rows.items() if id_}
    for id_, problem in plant.tree_problems(parents):
        table.complain(rows[id_].number, problem)
    modules = set(parents.values())
    circuits = []
    for order, row in enumerate(table.rows):
        valve = None
        with table.checking(row.number):
            valve = _valve(row, catalogue, answers or {}, row.text(ID) in modules)
        with table.checking(row.number):
            circuit = replace(
                _circuit(row), parent=parents.get(row.text(ID)), valve=valve, order=order
            )
            if fault := plant.circuit_problem(circuit) or plant.incomplete(
                circuit, circuit.id in modules
            ):
                raise CommissioningError(fault)
            circuits.append(circuit)
    table.raise_problems()
    return circuits


def _parent(row: Row, rows: Mapping[str, Row]) -> str | None:
    """The parent's id, forgiving its letter case where only one id fits."""
    written = row.text(PARENT)
    if not written or written in rows:
        return written or None
    fits = [id_ for id_ in (written.upper(), written.lower(), written.title()) if id_ in rows]
    return fits[0] if len(set(fits)) == 1 else written


def _valve(
    row: Row, catalogue: Catalogue, answers: Mapping[str, Valve], is_module: bool
) -> Valve | None:
    if name := row.text(VALVE):
        return answers.get(name) or catalogue.find(name)
    if (orifice_kv := row.value(ORIFICE_KV)) is not None:
        return valve_with_orifice(orifice_kv)
    if (kvs := row.value(KVS)) is not None:
        return valve_with_kvs(kvs)
    if is_module:
        return None
    raise CommissioningError(
        _("{id} has no valve. Name one, write 'flow indicator', or give its kvs.", id=row.text(ID))
    )


def _circuit(row: Row) -> Circuit:
    side = _SIDES.get(row.text(SIDE).casefold())
    if side is None:
        raise CommissioningError(
            _("The side is '{text}'. Write supply or return.", text=row.text(SIDE))
        )
    return Circuit(
        row.text(ID),
        design_flow_l_h=row.value(FLOW),
        location=row.text(LOCATION),
        side=side,
        remark=row.text(REMARK),
        load_dp_kpa=row.value(LOAD_DP),
        header_dp_kpa=row.value(HEADER_DP),
        set_point_kpa=row.value(SET_POINT),
    )
