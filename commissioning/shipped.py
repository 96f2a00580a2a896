"""Where the shipped templates are: inside the package when installed, beside it in a checkout."""

from pathlib import Path

_INSIDE = Path(__file__).parent / "templates"
TEMPLATES = _INSIDE if _INSIDE.is_dir() else Path(__file__).parents[1] / "templates"
