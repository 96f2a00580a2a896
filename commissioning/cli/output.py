"""What all commands share: exit statuses, JSON and plain tables."""

import json
from collections.abc import Sequence
from pathlib import Path

import click

NEGATIVE, BAD_INPUT = 1, 2
PATH = click.Path(path_type=Path)

job_argument = click.argument("job_path", metavar="JOB", type=PATH)
json_option = click.option("--json", "as_json", is_flag=True, help="Print JSON and nothing else.")


def print_json(content: object) -> None:
    click.echo(json.dumps(content, allow_nan=False))


def rounded(value: float | None, decimals: int) -> float | None:
    return None if value is None else round(value, decimals)


def print_table(rows: Sequence[Sequence[str]]) -> None:
    widths = [max(map(len, column)) for column in zip(*rows, strict=True)]
    for row in rows:
        click.echo(
            "  ".join(cell.ljust(width) for cell, width in zip(row, widths, strict=True)).rstrip()
        )
