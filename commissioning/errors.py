"""The errors that a user can do something about."""

from collections.abc import Sequence

from commissioning.i18n import _

MOST_PROBLEMS_SHOWN = 200


class CommissioningError(Exception):
    """Its text names the cause and the remedy, and is shown to the user as it is."""


class BadRowsError(CommissioningError):
    """Every problem of one input file, reported together."""

    def __init__(self, file_name: str, problems: Sequence[str]) -> None:
        self.problems = list(problems)
        lines = [_("{file} was not imported, and nothing was changed:", file=file_name)]
        lines += [f"  {problem}" for problem in problems[:MOST_PROBLEMS_SHOWN]]
        if len(problems) > MOST_PROBLEMS_SHOWN:
            lines.append(_("  … and {count} more.", count=len(problems) - MOST_PROBLEMS_SHOWN))
        super().__init__("\n".join(lines))
