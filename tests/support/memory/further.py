"""Thirty more, half of them bounded, which were written before the instruments were tuned."""

import asyncio
import contextlib
import csv
import functools
import gc
import hashlib
import io
import json
import lzma
import mmap
import os
import queue
import re
import sqlite3
import statistics
import subprocess
import sys
import threading
import warnings
import xml.sax
import zipfile
import zlib
from collections import OrderedDict
from concurrent.futures import ThreadPoolExecutor
from xml.dom import minidom

import numpy as np

from logsquare import Args
from memory import SHORT, csv_file, empty_file, on_disk, parquet_file, register, xml_file

CASES = []
grows = functools.partial(register, CASES, "violated")
bounded = functools.partial(register, CASES, "consistent")


@bounded(csv_file)
def csv_totals_by_key(path):
    totals = {}
    with open(path) as file:
        for row in csv.DictReader(file):
            totals[row["k"]] = totals.get(row["k"], 0) + int(row["v"])
    return totals


@bounded(empty_file)
def digest_in_mebibyte_blocks(path):
    digest = hashlib.sha256()
    with open(path, "rb") as file:
        while block := file.read(1 << 20):
            digest.update(block)
    return digest.hexdigest()


@bounded(csv_file)
def search_of_a_memory_map(path):
    with open(path, "rb") as file, mmap.mmap(file.fileno(), 0, access=mmap.ACCESS_READ) as view:
        return view.find(b"absent")


@bounded(xml_file)
def sax_parser(path):
    xml.sax.parse(path, xml.sax.ContentHandler())


@bounded()
def batches_of_five_thousand(xs):
    batch, written = [], 0
    for x in xs:
        batch.append({"id": x, "name": f"user {x:09}"})
        if len(batch) == 5000:
            written += len(json.dumps(batch))
            batch.clear()
    return written


@bounded()
def hand_made_cache(xs):
    cache = OrderedDict()
    for x in xs:
        cache[x] = f"{x:030}"
        if len(cache) > 50_000:
            cache.popitem(last=False)


@bounded(sizes=SHORT)
def producer_and_bounded_queue(xs):
    items = queue.Queue(maxsize=32)
    worker = threading.Thread(target=lambda: sum(1 for _ in iter(items.get, None)))
    worker.start()
    for x in xs:
        items.put(f"{x:040}")
    items.put(None)
    worker.join()


@bounded(sizes=SHORT)
async def async_stream(xs):
    for x in xs:
        await asyncio.sleep(0)
        yield f"{x:040}"


@bounded(sizes=SHORT)
def warns_and_prints(xs):
    for x in xs:
        if x % 8 == 0:
            warnings.warn("an old row", DeprecationWarning, stacklevel=1)
            print("skipped", x)


@bounded()
def streaming_compression(xs):
    with lzma.open(os.devnull, "wb", preset=0) as file:
        for x in xs:
            file.write(b"%d\n" % x)


@on_disk(".db")
def database(path, n):
    with contextlib.closing(sqlite3.connect(path)) as db, db:
        db.execute("create table t(k)")
        db.executemany("insert into t values (?)", ((f"{x:050}",) for x in range(n)))


@bounded(database)
def sqlite_cursor(path):
    with contextlib.closing(sqlite3.connect(path)) as db:
        return sum(len(k) for (k,) in db.execute("select k from t"))


@bounded(lambda n: Args(np.ones(n, np.float32), block=100_000))
def numpy_in_blocks(values, block):
    return sum(float(np.exp(values[k : k + block]).sum()) for k in range(0, len(values), block))


@bounded(int, sizes=SHORT)
def subprocess_streamed(n):
    command = [sys.executable, "-S", "-c", f"for i in range({n}): print(i)"]
    with subprocess.Popen(command, stdout=subprocess.PIPE) as child:
        return sum(1 for _ in child.stdout)


@bounded(parquet_file, needs="pyarrow")
def parquet_by_row_group(path):
    import pyarrow.parquet as pq

    file = pq.ParquetFile(path)
    return sum(file.read_row_group(k).num_rows for k in range(file.num_row_groups))


@bounded(bound="n")
def index_of_words(xs):
    index = {}
    for x in xs:
        index.setdefault(f"word {x // 3}", set()).add(x)
    return len(index)


@grows(int, needs="PIL")
def pillow_resize(n):
    from PIL import Image

    return Image.new("RGB", (16, 16), "red").resize((256, n // 256)).size


@grows(xml_file)
def whole_dom(path):
    return minidom.parse(path).documentElement.tagName


@grows(lambda n: zlib.compress(bytes(16 * n)))
def decompress_at_once(blob):
    return len(zlib.decompress(blob))


@grows()
def median_in_a_library(xs):
    return statistics.median(xs)


class Link:
    def __init__(self):
        self.me, self.payload = self, bytearray(64)


@grows()
def cycles_with_the_collector_off(xs):
    gc.disable()
    try:
        for _ in xs:
            Link()
    finally:
        gc.enable()


@grows(sizes=SHORT)
def executor_map_submits_everything(xs):
    with ThreadPoolExecutor(2) as pool:
        return sum(pool.map(abs, xs))


@grows(sizes=SHORT)
async def gather_everything(xs):
    await asyncio.gather(*(asyncio.sleep(0) for _ in xs))


def logged(function):
    @functools.wraps(function)
    def wrapper(*arguments):
        return function(*arguments)

    return wrapper


@grows()
@logged
async def decorated_async_generator(xs):
    seen = set()
    for x in xs:
        seen.add(x)
        yield x


@grows(int, sizes=SHORT)
def subprocess_that_hoards(n):
    subprocess.run([sys.executable, "-S", "-c", f"[b'x' * (999 + i % 2) for i in range({n})]"])


@grows()
def list_in_a_worker_thread(xs):
    worker = threading.Thread(target=lambda: [str(x) for x in xs])
    worker.start()
    worker.join()


@grows(lambda n: "ab" * n)
def regex_backtracking_stack(text):
    return re.match(r"(a|b)*c", text)


@grows()
def archive_in_memory(xs):
    with zipfile.ZipFile(io.BytesIO(), "w") as archive, archive.open("rows", "w") as member:
        for x in xs:
            member.write(b"%030d\n" % x)


@grows(csv_file, needs="polars")
def polars_read_csv(path):
    import polars as pl

    return pl.read_csv(path).height


HANDLERS = []


@grows()
def listener_never_removed(xs):
    for x in xs:
        if x % 1000 == 0:
            HANDLERS.append(lambda x=x: x)


@grows(
    lambda n: np.random.default_rng(0).random((n, 2)), bound="n", sizes=(2**5, 2**7, 2**9, 2**11)
)
def all_distances(points):
    return float(np.linalg.norm(points[:, None] - points[None], axis=2).max())
