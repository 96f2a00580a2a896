"""Import paths of earlier releases, which go on working. Our own code uses none of them."""

import sys
from collections.abc import Sequence
from importlib import import_module
from importlib.machinery import ModuleSpec, PathFinder
from types import ModuleType
from typing import Any

MOVED = {
    "balancing.as_found": "balancing.methods.return_walk",
    "balancing.checklist": "balancing.methods.checklist",
    "balancing.closing": "balancing.methods.final_readings",
    "balancing.closing:Closing": "balancing.methods.final_readings:FinalReadings",
    "balancing.controllers": "balancing.methods.self_acting",
    "balancing.estimate": "balancing.methods.proportional.fit",
    "balancing.evidence": "balancing.verdict.evidence",
    "balancing.findings": "balancing.verdict.findings",
    "balancing.groups": "balancing.methods.proportional.groups",
    "balancing.guided": "balancing.methods.guided.method",
    "balancing.ladder": "balancing.methods.proportional.pipework",
    "balancing.ladder:Ladder": "balancing.methods.proportional.pipework:Pipework",
    "balancing.matching": "balancing.methods.proportional.equalising",
    "balancing.matching:Matching": "balancing.methods.proportional.equalising:Equalising",
    "balancing.model.finish": "balancing.methods.prediction.forecast",
    "balancing.model.finish:Finish": "balancing.methods.prediction.forecast:Forecast",
    "balancing.model.restriction": "balancing.methods.prediction.restriction",
    "balancing.model.scope": "balancing.methods.prediction.scope",
    "balancing.model.unknowns": "balancing.methods.prediction.replay",
    "balancing.plan": "balancing.methods.proportional.targets",
    "balancing.plan:Plan": "balancing.methods.proportional.targets:Targets",
    "balancing.proportional": "balancing.methods.proportional.method",
    "balancing.pump_setting": "balancing.methods.proportional.pump_setting",
    "balancing.result": "balancing.verdict.result",
    "balancing.tuning": "balancing.methods.adjusting",
    "balancing.work": "balancing.methods.worksheet",
    "balancing.work:Work": "balancing.methods.worksheet:Worksheet",
    "calculators.frame": "calculators.calculator",
    "design.sections_file": "exchange.sections_file",
    "job.design_input": "plant.design_input",
    "job.details": "plant.details",
    "job.plant": "plant.circuits",
    "job.raw_tables": "exchange.raw_tables",
    "job.revision": "exchange.revised_schedule",
    "job.schedule": "exchange.schedule",
    "job.schedule_columns": "exchange.schedule_columns",
    "reports.export": "exchange.export",
    "reports.signature_block:stamp": "typesetting.signature_box",
    "reports.text": "typesetting.text",
    "trials.curve": "job.pressure_curve",
    "trials.function_check:OUTCOME_NAMES": "plant.function_checks",
    "trials.logger_file": "exchange.logger_file",
    "trials.rules": "plant.pressure_rules",
}
"""Under `commissioning`: a module to its new place, or `module:name` to a module or `module:name`."""

_PACKAGE = "commissioning."
_MODULES = {old.partition(":")[0] for old in MOVED}


def _home(module: ModuleType, name: str) -> tuple[ModuleType, str] | None:
    """Where a name that the module lacks has gone."""
    old = module.__name__.removeprefix(_PACKAGE)
    new = MOVED.get(f"{old}:{name}") or MOVED.get(old)
    if new is None or name.startswith("__"):
        return None
    if PathFinder.find_spec(f"{module.__name__}.{name}", vars(module).get("__path__", [])):
        return None  # a file of this package that is not loaded yet
    place, _colon, new_name = new.partition(":")
    return import_module(_PACKAGE + place), new_name or name


class _Forwarding(ModuleType):
    def __getattr__(self, name: str) -> Any:
        if name == "__all__":
            return [each for each in dir(self) if not each.startswith("_")]
        if home := _home(self, name):
            return getattr(*home)
        raise AttributeError(f"module {self.__name__!r} has no attribute {name!r}")

    def __setattr__(self, name: str, value: object) -> None:
        home = None if name in vars(self) else _home(self, name)
        if home and hasattr(*home):
            setattr(*home, value)
        else:
            super().__setattr__(name, value)

    def __dir__(self) -> list[str]:
        old = self.__name__.removeprefix(_PACKAGE)
        whole = dir(import_module(_PACKAGE + MOVED[old])) if old in MOVED else []
        single = [key.partition(":")[2] for key in MOVED if key.startswith(f"{old}:")]
        return sorted({*vars(self), *whole, *single})


class _Loader:
    """Runs the module's own file, if it still has one."""

    def __init__(self, own: Any) -> None:
        self._own = own

    def create_module(self, _spec: ModuleSpec) -> None:
        return None

    def exec_module(self, module: ModuleType) -> None:
        if self._own:
            self._own.exec_module(module)
        module.__class__ = _Forwarding

    def __getattr__(self, name: str) -> Any:
        return getattr(self._own, name)


class _Finder:
    @staticmethod
    def find_spec(
        name: str, path: Sequence[str] | None = None, _target: ModuleType | None = None
    ) -> ModuleSpec | None:
        if not name.startswith(_PACKAGE) or name.removeprefix(_PACKAGE) not in _MODULES:
            return None
        spec = PathFinder.find_spec(name, path) or ModuleSpec(name, None)
        spec.loader = _Loader(spec.loader)  # type: ignore[assignment]
        return spec


def install() -> None:
    sys.meta_path.insert(0, _Finder())
