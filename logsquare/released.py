"""ONLY FOR OLD PROGRAMS AND PICKLES: where earlier releases kept things. Add, and never remove.

A pickle names the module of its class, so each module that has lost a class of results is listed
here, with where that went.
"""

import sys
from collections.abc import Callable
from importlib import import_module
from importlib.machinery import ModuleSpec
from types import ModuleType
from typing import Any, TypeVar

Class = TypeVar("Class", bound=type)

_MOVED = {
    "applications.lazy": "applications.completeness",
    "arguments": "metering.arguments",
    "checking.bits": "testing.metered",
    "checking.report": "testing.report",
    "duality.decision": "duality.search.question",
    "duality.decomposition": "duality.tree.decomposition",
    "duality.hypergraph": "hypergraphs.hypergraph",
    "duality.instance": "hypergraphs.instance",
    "duality.marks": "duality.paper.marks",
    "duality.nodes": "duality.tree.nodes",
    "duality.records": "duality.tree.records",
    "duality.result": "duality.search.result",
    "duality.rules": "duality.paper.rules",
    "experiments.growth": "experiments.verdicts",
    "experiments.points": "experiments.result",
    "experiments.sweep_files": "experiments.result",
    "formats.cells": "formats.text.cells",
    "formats.coded": "formats.tables.long_columns",
    "formats.tables": "formats.tables.table",
    "grading.grades": "course.grading.grades",
    "machine.borrowed": "metering.tapes",
    "machine.matrix": "metering.tapes",
    "machine.meter": "metering.meter",
    "machine.tapes": "metering.tapes",
    "pytest_plugin": "testing.plugin",
    "search.decision": "duality.search.result duality.search.question",
    "search.estimates": "duality.search.estimates",
    "search.supervisor": "duality.search.supervisor",
    "views.explain": "course.stepper.explain",
}


def moved_from(module: str) -> Callable[[str], object]:
    """Return the `__getattr__` that finds what has left a module."""

    def attribute(name: str) -> object:
        for home in _MOVED.get(module.removeprefix("logsquare."), "").split():
            if name[:2] != "__" and name in vars(new := import_module(f"logsquare.{home}")):
                return getattr(new, name)
        raise AttributeError(f"module {module!r} has no attribute {name!r}")

    return attribute


def with_later_fields(kind: Class) -> Class:
    """Let an attrs value from an older pickle answer with the default of each field it lacks."""

    def default(value: Any, name: str) -> object:
        from attrs import NOTHING, fields_dict

        found: Any = getattr(fields_dict(kind).get(name), "default", NOTHING)
        if found is NOTHING:
            raise AttributeError(f"{kind.__name__!r} object has no attribute {name!r}")
        return found.factory(*[value] * found.takes_self) if hasattr(found, "factory") else found

    kind.__getattr__ = default  # type: ignore[attr-defined]
    return kind


class _GoneModules:
    """The last of Python's finders: it stands in for the listed modules that no longer exist."""

    def find_spec(self, name: str, *_: object) -> ModuleSpec | None:
        known = any(f"logsquare.{old}.".startswith(f"{name}.") for old in _MOVED)
        return ModuleSpec(name, self, is_package=True) if known else None  # type: ignore[arg-type]

    def create_module(self, spec: ModuleSpec) -> None:
        return None

    def exec_module(self, module: ModuleType) -> None:
        vars(module)["__getattr__"] = moved_from(module.__name__)


sys.meta_path.append(_GoneModules())
