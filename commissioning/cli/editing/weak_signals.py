"""Warn, as a schedule is read, of valves that the meter will not be able to prove."""

from collections.abc import Sequence

import click

from commissioning.balancing.verdict.finding import Finding
from commissioning.i18n import _

_MOST_GROUPS, _MOST_IDS = 8, 6


def as_records(warnings: Sequence[Finding]) -> list[dict[str, str | None]]:
    return [{"kind": each.kind, "valve": each.valve, "text": each.text} for each in warnings]


def warn(warnings: Sequence[Finding]) -> None:
    """Valves with the same warning share a line, and the largest groups come first."""
    if not warnings:
        return
    groups: dict[str, list[str]] = {}
    for each in warnings:
        groups.setdefault(each.text, []).append(each.valve or "")
    lines = [
        _("Warning. Valves whose signal is too weak for the meter: {count}.", count=len(warnings))
    ]
    ranked = sorted(groups.items(), key=lambda group: -len(group[1]))
    for text, ids in ranked[:_MOST_GROUPS]:
        more = " " + _("and {count} more", count=len(ids) - _MOST_IDS) if ids[_MOST_IDS:] else ""
        lines.append(f"  {', '.join(ids[:_MOST_IDS])}{more}: {text}")
    if rest := sum(len(ids) for _text, ids in ranked[_MOST_GROUPS:]):
        lines.append(_("  … and {count} more.", count=rest))
    if rest or len(ranked[0][1]) > _MOST_IDS:
        lines.append(_("'commission status' lists each one that has not been read yet."))
    click.echo("\n".join(lines), err=True)
