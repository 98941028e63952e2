"""What a student can start from: a function of their own, each lesson's cells, and each classic."""

from __future__ import annotations

import ast
import inspect
import json
import re
from collections.abc import Iterator
from pathlib import Path
from typing import Any

from markdown_it import MarkdownIt

from logsquare.course.stepper.scenes.catalogue import STAGINGS
from logsquare.experiments.classics import EXAMPLES
from logsquare.experiments.function_points import seeded
from logsquare.formats.python_files import load_module
from logsquare.metering.arguments import arguments_of
from logsquare.metering.tapes import BorrowedTape

Starter = dict[str, Any]
"""Its `id`, `title` and `group`; what `requests.run` takes; and perhaps a `lesson` or a `tour`."""

COURSE_FILES = "lessons/checks.py", "examples/repeat.jff"

_OWN = {
    "id": "own",
    "group": "Start",
    "title": "Your own function",
    "source": """\
def majority(x):
    ones = 0
    for symbol in x:
        ones += symbol == "1"
    return 2 * ones > len(x)
""",
    "input": '"0110"',
    "inputs": '"1" * n',
    "sizes": "16, 64, 256, 1024, 4096",
    "bound": "log",
}


def notes_folder() -> Path:
    """A wheel has the lessons inside this package, and a checkout beside it."""
    here = Path(__file__).parent
    return here / "notes" if (here / "notes").is_dir() else here.parents[2] / "notes"


def starters() -> dict[str, Any]:
    """Return the `starters`, and the `lessons`: the HTML and the starters' ids of each."""
    folder, found, lessons = notes_folder() / "lessons", [_OWN], {}
    checks = load_module(folder / "checks.py")
    for path in sorted(folder.glob("*.ipynb"), key=lambda path: int(path.stem.split("-")[0])):
        lessons[path.stem] = parts = list(_lesson(path, checks))
        found += [part for part in parts if "id" in part]
    told = {name: [x.get("id") or x for x in parts] for name, parts in lessons.items()}
    return {"starters": [*found, *map(_classic, EXAMPLES)], "lessons": told}


def _lesson(path: Path, checks: Any) -> Iterator[Starter]:
    markdown = MarkdownIt("commonmark", {"html": False}).enable("table").disable(["link", "image"])
    cells = json.loads(path.read_bytes())["cells"]
    group, earlier, examples = (
        "".join(cells[0]["source"]).partition("\n")[0].lstrip("# "),
        list[Any](),
        0,
    )
    for cell in cells:
        text = "".join(cell["source"])
        if cell["cell_type"] != "code":
            yield {"html": markdown.render(re.sub(r"\[([^]]*)\]\([^ )]*\)", r"\1", text))}
            continue
        starter: Starter = {"group": group, "lesson": path.stem, "shown": text}
        if "exercise" in cell["metadata"].get("tags", ()):
            text, _, last = text.rpartition("\n")
            check, function = re.findall(r"checks\.(\w+)\((\w+)\)", last)[0]
            starter |= {"id": check, "title": f"Exercise: {function}", "shown": text.strip()}
            starter |= {"check": check, "function": function, **_trial(check, checks)}
        else:
            examples += 1
            starter |= {"id": f"{path.stem}-{examples}", "title": f"Example {examples}"}
        yield starter | {"source": _with_what_it_uses(text.strip(), earlier)}
        earlier += [(each, ast.get_source_segment(text, each)) for each in ast.parse(text).body]


def _with_what_it_uses(cell: str, earlier: list[Any]) -> str:
    """Put those statements of the earlier cells first that define a name which this one needs."""
    wanted = _names(ast.parse(cell), ast.Load)
    wanted -= {name for each in ast.parse(cell).body for name in _defined(each)}
    needed = []
    for statement, text in reversed(earlier):
        if wanted & (defined := _defined(statement)):
            wanted = (wanted | _names(statement, ast.Load)) - defined
            needed.append(text + "\n" * (1 if text.startswith(("import", "from")) else 3))
    return ("".join(reversed(needed)).rstrip() + "\n\n\n" + cell).lstrip() + "\n"


def _defined(statement: ast.stmt) -> set[str]:
    if isinstance(statement, ast.Import | ast.ImportFrom):
        return {alias.asname or alias.name for alias in statement.names}
    if isinstance(statement, ast.Assign):
        return {name for target in statement.targets for name in _names(target, ast.Store)}
    return {statement.name} if isinstance(statement, ast.FunctionDef) else set()


def _names(node: ast.AST, use: type) -> set[str]:
    return {x.id for x in ast.walk(node) if isinstance(x, ast.Name) and isinstance(x.ctx, use)}


def _trial(name: str, checks: Any) -> Starter:
    """Return the inputs on which a student can try an exercise before it is graded."""
    check = getattr(checks, name)
    if not hasattr(check, "inputs"):
        return {}
    with seeded(name):
        small = arguments_of(check.inputs(size := max(check.sizes[0], 8))).args
    written = ", ".join(map(repr, small))
    if any(isinstance(each, BorrowedTape) for each in small):
        written = f"checks.{name}.inputs({size})"
    sizes = ", ".join(map(str, check.sizes))
    return {
        "input": written,
        "inputs": f"checks.{name}.inputs(n)",
        "sizes": sizes,
        "bound": check.bound,
    }


def _classic(name: str) -> Starter:
    example, staging = EXAMPLES[name], STAGINGS[name]
    function = example.contest.functions["bounded"]
    return {
        "id": name,
        "group": "Classics",
        "title": name,
        "tour": name,
        "source": inspect.getsource(inspect.getmodule(function) or function),
        "function": function.__name__,
        "input": f'classic("{name}", {example.contest.n(staging.size)})',
        "inputs": f'classic("{name}", n)',
        "sizes": ", ".join(str(example.contest.n(size)) for size in sorted(staging.plotted)),
        "bound": example.bound,
    }
