"""One program for each kind of fault that users have met. A comment names a report like it."""

import asyncio
import functools
import gzip
import logging
import multiprocessing
import os
import shutil
import sqlite3
from collections import deque
from concurrent.futures import ThreadPoolExecutor
from xml.etree import ElementTree

import numpy as np

from memory import SHORT, csv_file, empty_file, on_disk, parquet_file, register, xml_file

CASES = []
grows = functools.partial(register, CASES, "violated")
bounded = functools.partial(register, CASES, "consistent")


async def load(xs, width):
    kept = [str(x) * width for x in xs]
    await asyncio.sleep(0)
    return len(kept)


@grows()
def async_behind_lambda(xs):
    return load(xs, 10)


@grows()
async def async_def_direct(xs):
    kept = []
    for x in xs:
        kept.append(str(x) * 10)
    await asyncio.sleep(0)
    return len(kept)


def build_strings(n):
    return len([str(i) * 10 for i in range(n)])


@grows(int)
def child_process(n):
    child = multiprocessing.get_context("fork").Process(target=build_strings, args=(n,))
    child.start()
    child.join()


@bounded(empty_file)
def copyfileobj_stream(path):
    with open(path, "rb") as source, open(os.devnull, "wb") as target:
        shutil.copyfileobj(source, target)


@bounded(int, needs="duckdb")
def duckdb_in_batches(n):
    import duckdb

    with duckdb.connect() as db:
        cursor = db.execute(f"select i, repeat('x', 50) || i from range({n}) t(i)")
        return sum(map(len, iter(lambda: cursor.fetchmany(1000), [])))


@bounded(xml_file)
def etree_clear_root(path):  # python/cpython#93618
    total, events = 0, ElementTree.iterparse(path, ("start", "end"))
    _, root = next(events)
    for kind, element in events:
        if kind == "end" and element.tag == "row":
            total += int(element[0].text)
            root.clear()
    return total


@on_disk(".gz")
def gzip_file(path, n):
    with gzip.open(path, "wt", compresslevel=1) as file:
        file.writelines(f"{i},{i * 2654435761 % 2**32:x}\n" for i in range(n))


@bounded(gzip_file)
def gzip_lines(path):
    with gzip.open(path, "rt") as file:
        return sum(len(line) for line in file)


class Rows:
    def __init__(self, xs):
        self.xs = xs

    def __iter__(self):
        yield from sorted(str(x) * 10 for x in self.xs)


@grows()
def lazy_iterable_result(xs):
    return Rows(xs)


log = logging.getLogger("memory.reported")
log.addHandler(logging.NullHandler())


@bounded(sizes=SHORT)
def logging_under_pytest(xs):
    for x in xs:
        if x % 16 == 0:
            log.warning("bad row")


@functools.lru_cache(maxsize=20_000)
def label(x):
    return f"{x:020}"


@bounded()
def lru_cache_capped(xs):
    return sum(len(label(x)) for x in xs)


@bounded(xml_file, needs="lxml")
def lxml_iterparse_clear(path):  # TranslatorSRI/pubmed2db#25
    from lxml import etree

    total = 0
    for _, element in etree.iterparse(path, tag="row"):
        total += int(element[0].text)
        element.clear()
        if element.getprevious() is not None:
            element.getparent().remove(element.getprevious())
    return total


@grows(xml_file, sizes=(2**11, 2**13, 2**15, 2**17), needs="lxml")
def lxml_iterparse_noclear(path):  # knadh/xmlutils.py#3
    from lxml import etree

    return sum(int(element[0].text) for _, element in etree.iterparse(path, tag="row"))


@grows(lambda n: (np.arange(n, dtype=np.float32), np.ones(n)))
def numpy_c_buffer(pair):
    return float(np.dot(*pair))


@bounded(csv_file, needs="pandas")
def pandas_chunks(path):
    import pandas as pd

    return sum(int(chunk["v"].sum()) for chunk in pd.read_csv(path, chunksize=200))


@grows(csv_file, needs="pandas")
def pandas_whole(path):
    import pandas as pd

    return int(pd.read_csv(path)["v"].sum())


def shuffled_frame(n):
    import polars as pl

    return pl.select(v=pl.int_range(n).shuffle(seed=1))


@grows(shuffled_frame, needs="polars")
def polars_frame_input(frame):  # pola-rs/polars#20284
    return frame.lazy().sort("v").collect()


@grows(parquet_file, needs="pyarrow")
def pyarrow_read_table(path):  # apache/arrow#14726
    import pyarrow.parquet as pq

    return pq.read_table(path).num_rows


@grows()
def rare_leak(xs):
    bad = []
    for x in xs:
        if x % 5000 == 4999:
            bad.append(x)
    return len(bad)


@grows()
def sqlite_memory_dedupe(xs):
    db = sqlite3.connect(":memory:")
    db.execute("create table seen(k primary key)")
    db.executemany("insert or ignore into seen values (?)", ((f"{x:050}",) for x in xs))
    return db.execute("select count(*) from seen").fetchone()[0]


POOL = ThreadPoolExecutor(1)


@bounded(sizes=SHORT)
def threadpool_already_warm(xs):
    """Whoever runs this case uses the pool first."""
    return POOL.submit(sum, xs).result()


@bounded(sizes=SHORT)
def threadpool_bounded(xs):  # python/cpython#74028
    total, pending = 0, deque()
    with ThreadPoolExecutor(2) as pool:
        for x in xs:
            pending.append(pool.submit(abs, x))
            if len(pending) > 8:
                total += pending.popleft().result()
        return total + sum(future.result() for future in pending)


def attempt(n):
    payload = b"x" * n
    raise ValueError(len(payload))


@grows(int, bound="n", sizes=(2**7, 2**9, 2**11, 2**13))
def traceback_holds_locals(n):  # celery/celery#6024
    errors = []
    for _ in range(n):
        try:
            attempt(n)
        except ValueError as error:
            errors.append(error)
    return len(errors)
