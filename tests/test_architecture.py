"""The shape of the package: layers, no import cycles, and private names that stay private."""

import ast
import graphlib
import re

import pytest
from conftest import ROOT

SOURCES = {
    ".".join(path.relative_to(ROOT).with_suffix("").parts).removesuffix(".__init__"): path
    for path in (ROOT / "logsquare").rglob("*.py")
}
TREES = {name: ast.parse(path.read_text("utf-8")) for name, path in SOURCES.items()}

LEAVES = {"errors", "lazy", "output", "released"}
LAYERS = {
    "output": set(),
    "metering": set(),
    "machine": {"metering"},
    "audit": {"metering"},
    "classics": {"metering"},
    "hypergraphs": {"metering"},
    "formats": {"hypergraphs", "classics"},
    "duality": {"metering", "machine", "audit", "hypergraphs", "formats"},
    "applications": {"metering", "hypergraphs", "formats", "duality"},
    "experiments": {
        "metering",
        "machine",
        "audit",
        "classics",
        "hypergraphs",
        "formats",
        "duality",
    },
    "testing": {"metering", "audit", "formats", "experiments"},
    "course": {"metering", "classics", "hypergraphs", "formats", "duality", "experiments"},
}


def imports(module):
    """The modules of ours that one imports, at the top or inside a function."""
    for node in ast.walk(TREES[module]):
        if isinstance(node, ast.ImportFrom) and node.module.startswith("logsquare"):
            for alias in node.names:
                inner = f"{node.module}.{alias.name}"
                yield inner if inner in TREES else node.module


def package(module):
    return [*module.split("."), ""][1]


@pytest.mark.parametrize("layer", LAYERS)
def test_imports_point_up_the_table(layer):
    used = {package(other) for name in TREES if package(name) == layer for other in imports(name)}
    assert used <= LAYERS[layer] | LEAVES | {layer}


def test_no_imports_form_a_cycle():
    order = graphlib.TopologicalSorter({name: set(imports(name)) for name in TREES})
    assert set(order.static_order()) == set(TREES)


def test_no_package_uses_a_private_member_of_another():
    foreign = {"_exit", "_getframe", "_replace", "_make", "_fields", "_asdict"}
    foreign |= {"_value_", "_member_type_", "_field_defaults", "_slotnames"}
    homes = dict.fromkeys(map(package, SOURCES), "")
    for name, path in SOURCES.items():
        homes[package(name)] += path.read_text("utf-8")
    for name, tree in TREES.items():
        for node in ast.walk(tree):
            if isinstance(node, ast.Attribute) and re.match("_[a-z]", node.attr):
                own = ast.unparse(node.value) in ("self", "super()") or node.attr in foreign
                defined = own or re.search(
                    rf"(def | {{4}}|self\.){node.attr}\b", homes[package(name)]
                )
                assert defined, f"{name}, line {node.lineno}: {node.attr}"


def test_the_algorithms_declare_no_registers():
    for name, path in SOURCES.items():
        if package(name) in ("duality", "hypergraphs", "classics", "applications"):
            assert not re.search(r"\.let\(|\.range\(\"", path.read_text("utf-8")), name


def test_each_folder_says_what_it_is_for_and_has_at_most_twenty_modules():
    for name, path in SOURCES.items():
        if path.name == "__init__.py":
            assert re.search(r"`\w+(\.py|/)`|`_COMMANDS`", ast.get_docstring(TREES[name])), name
            assert len(list(path.parent.glob("*.py"))) <= 20, name
