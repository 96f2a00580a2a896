"""List what this checkout offers to programs. Run at a release, it writes that release's list.

python tests/released/offer.py > tests/released/NAME.json
"""

import ast
import importlib
import inspect
import json
import pkgutil
from pathlib import Path


def arguments(thing):
    """Names in order: "*" marks one that goes by keyword only, and "?" one that may be left out."""
    try:
        found = inspect.signature(thing).parameters.values()
    except (TypeError, ValueError):
        return []
    return [
        "*" * (p.kind is p.KEYWORD_ONLY) + p.name + "?" * (p.default is not p.empty)
        for p in found
        if p.kind not in (p.VAR_POSITIONAL, p.VAR_KEYWORD)
    ]


def _defined(module):
    for node in ast.parse(Path(module.__file__).read_bytes()).body:
        if isinstance(node, ast.FunctionDef | ast.AsyncFunctionDef | ast.ClassDef):
            yield node.name
        elif isinstance(node, ast.Assign | ast.AnnAssign):
            for target in getattr(node, "targets", None) or [node.target]:
                yield from (n.id for n in ast.walk(target) if isinstance(n, ast.Name))


def _offer(module):
    found = {}
    for name in (name for name in _defined(module) if name[0] != "_"):
        thing = getattr(module, name)
        is_own = getattr(thing, "__module__", None) == module.__name__
        found[name] = " ".join(arguments(thing)) if is_own else ""
        # A screen's methods are Textual's to call.
        if is_own and inspect.isclass(thing) and ".tui." not in module.__name__:
            for member, value in vars(thing).items():
                if member[0] != "_":
                    signature = arguments(value) if inspect.isfunction(value) else []
                    found[f"{name}.{member}"] = " ".join(signature)
    return found


def offer():
    found = {}
    for package in map(importlib.import_module, ("commissioning", "drivers")):
        for info in pkgutil.walk_packages(package.__path__, f"{package.__name__}."):
            if "._" not in info.name:
                found[info.name] = _offer(importlib.import_module(info.name))
    return found


if __name__ == "__main__":
    lines = (f"{json.dumps(module)}: {json.dumps(names)}" for module, names in offer().items())
    print("{\n" + ",\n".join(lines) + "\n}")
