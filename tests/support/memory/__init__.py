"""Programs as engineers write them, each with its true verdict, which is model-labelled."""

import importlib.util
import tempfile
from collections.abc import Callable
from pathlib import Path
from typing import NamedTuple

SIZES = (2**8, 2**10, 2**12, 2**14, 2**16)
SHORT = (2**6, 2**8, 2**10, 2**12)


class Case(NamedTuple):
    name: str
    func: Callable
    inputs: Callable
    expect: str
    bound: str
    sizes: tuple[int, ...]
    needs: str | None

    @property
    def runnable(self):
        return self.needs is None or importlib.util.find_spec(self.needs) is not None


def register(cases, expect, inputs=range, *, bound="1", sizes=SIZES, needs=None):
    def add(func):
        cases.append(Case(func.__name__, func, inputs, expect, bound, sizes, needs))
        return func

    return add


def on_disk(suffix):
    """Turn `write(path, n)` into a maker of inputs, which writes each file once."""

    def maker(write):
        def inputs(n):
            path = Path(tempfile.gettempdir(), "logsquare-tests", f"{write.__name__}-{n}{suffix}")
            if not path.exists():
                path.parent.mkdir(exist_ok=True)
                with tempfile.TemporaryDirectory(dir=path.parent) as folder:
                    write(Path(folder, path.name), n)
                    Path(folder, path.name).replace(path)
            return str(path)

        return inputs

    return maker


@on_disk(".csv")
def csv_file(path, n):
    with open(path, "w") as file:
        file.write("k,v,t\n")
        file.writelines(f"{i % 7},{i + 1000},text-{i:030}\n" for i in range(n))


@on_disk(".xml")
def xml_file(path, n):
    with open(path, "w") as file:
        file.writelines(["<all>", *(f"<row><v>{i:09}</v></row>" for i in range(n)), "</all>"])


@on_disk(".bin")
def empty_file(path, n):
    with open(path, "wb") as file:
        file.truncate(n)


@on_disk(".parquet")
def parquet_file(path, n):
    import pyarrow as pa
    import pyarrow.parquet as pq

    pq.write_table(pa.table({"t": [f"text-{i:0100}" for i in range(n)]}), path, row_group_size=8192)
