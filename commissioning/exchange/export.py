"""A job's tables for other programs. Headings and numbers do not change with the language."""

import json
from collections.abc import Callable
from pathlib import Path

from commissioning import files
from commissioning.balancing.verdict.result import ValveResult, assess
from commissioning.errors import CommissioningError
from commissioning.exchange import raw_tables
from commissioning.i18n import _
from commissioning.job.state import JobState
from commissioning.tables import writer


def valve_record(row: ValveResult) -> dict[str, writer.Cell]:
    circuit, latest = row.circuit, row.latest
    return {
        "id": circuit.id,
        "parent": circuit.parent,
        "valve": circuit.valve.name if circuit.valve else None,
        "location": circuit.location,
        "design_flow_l_h": writer.rounded(row.design_flow_l_h or None, 4),
        "position": row.position,
        "dp_kpa": latest.reading.dp_kpa if latest else None,
        "flow_l_h": writer.rounded(latest.flow_l_h if latest else None, 2),
        "ratio": writer.rounded(row.ratio, 4),
        "uncertainty": writer.rounded(row.uncertainty, 4),
        "status": row.status.value,
        "origin": latest.reading.origin.value if latest else None,
    }


def _valves(state: JobState) -> raw_tables.Rows:
    for n, record in enumerate(map(valve_record, assess(state).valves)):
        if n == 0:
            yield [*record]
        yield [*record.values()]


TABLES: dict[str, Callable[[JobState], raw_tables.Rows]] = {
    "valves": _valves,
    "readings": raw_tables.balancing_readings,
    "pressures": raw_tables.pressure_readings,
    "screed": raw_tables.screed_readings,
}


def write(state: JobState, path: Path, table: str | None = None) -> None:
    """The name's ending decides the format. A CSV file holds one table, by default the valves."""
    ending = path.suffix.lower()
    for given, allowed in ((ending, (".xlsx", ".csv", ".json")), (table or "valves", TABLES)):
        if given not in allowed:
            names = _("Choose one of: {names}.", names=", ".join(allowed))
            raise CommissioningError(f"'{given or path.name}': {names}")
    files.check_is_new(path)
    if ending == ".csv":
        files.write_bytes(path, writer.as_csv(TABLES[table or "valves"](state)))
        return
    tables = {name: list(rows(state)) for name, rows in TABLES.items() if table in (None, name)}
    if ending == ".xlsx":
        files.write_bytes(path, writer.as_xlsx(tables))
        return
    records = {
        name: [dict(zip(rows[0], row, strict=True)) for row in rows[1:]]
        for name, rows in tables.items()
    }
    files.write_bytes(path, json.dumps(records, ensure_ascii=False).encode("utf-8"))
