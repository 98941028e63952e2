"""Metered programs and whole commands, timed turn about with the last release."""

import io
import os
import random
import subprocess
import sys
import tarfile
import tempfile
import time
from collections import deque
from contextlib import ExitStack
from operator import sub
from pathlib import Path

import logsquare

RELEASE = "7a402da"
ROUNDS = 9
ROOT = Path(__file__).parents[1]


def palindrome(x):
    return all(x[j] == x[-1 - j] for j in range(len(x) // 2))


def reach(arcs, u, v, k):
    if k == 0:
        return u == v or arcs[u][v] == 1
    return any(reach(arcs, u, w, k - 1) and reach(arcs, w, v, k - 1) for w in range(len(arcs)))


def common_subsequence(a, b):
    table = [[0] * (len(b) + 1) for _ in range(len(a) + 1)]
    for i in range(len(a)):
        for j in range(len(b)):
            longest = max(table[i][j + 1], table[i + 1][j])
            table[i + 1][j + 1] = table[i][j] + 1 if a[i] == b[j] else longest
    return table[-1][-1]


def tally(x):
    counts = {}
    for value in x:
        counts[value] = counts.get(value, 0) + 1
    return len(counts)


def breadth_first(graph):
    seen, todo = {0}, deque([0])
    while todo:
        for w in graph[todo.popleft()]:
            if w not in seen:
                seen.add(w)
                todo.append(w)
    return len(seen)


def merge_sort(x):
    if len(x) < 2:
        return list(x)
    a, b, merged = merge_sort(x[: len(x) // 2]), merge_sort(x[len(x) // 2 :]), []
    while a and b:
        merged.append((a if a[-1] > b[-1] else b).pop())
    return a + b + merged[::-1]


def pairs(x):
    products = sum(a * b for a, b in zip(x, reversed(x), strict=False))
    return products + max(enumerate(x), key=lambda pair: pair[1])[0]


def spelled(x):
    text = ""
    for symbol in x:
        text += symbol
    return text.upper()


_NUMBERS = random.Random(0).choices(range(1000), k=20_000)
_LINE = [[int(v == u + 1) for v in range(16)] for u in range(16)]
CASES = [
    ("python", 1, palindrome, "1" * 100_000),
    ("python", 1, reach, _LINE, 0, 15, 4),
    ("python", 1, common_subsequence, "abcde" * 30, "badce" * 30),
    ("python", 1, tally, _NUMBERS),
    ("python", 1, breadth_first, [_NUMBERS[j : j + 20] for j in range(0, 20_000, 20)]),
    ("python", 1, merge_sort, _NUMBERS[:1000]),
    ("python", 1, pairs, _NUMBERS[:5000]),
    ("python", 1, spelled, "abc" * 500),
    ("python", 500, palindrome, "11"),
    ("native", 1, palindrome, "1" * 1_000_000),
    ("native", 500, palindrome, "11"),
    ("native", 1, "literal", "matching", 8),
    ("native", 1, "pinned", "matching", 20),
]


def serve() -> None:
    """Time the case that each line of the input names."""
    for line in sys.stdin:
        backend, times, *call = CASES[int(line)]
        began = time.process_time()
        for _ in range(times):
            if callable(call[0]):
                logsquare.measure(*call, backend=backend)
            else:
                logsquare.decide(*logsquare.generate(*call[1:]), engine=call[0])
        print(time.process_time() - began, flush=True)


def commands(old: str) -> None:
    from benchmarks.common import target

    def seconds(*arguments: str, rounds: int = ROUNDS, cache: str = "cache") -> list[float]:
        def once(tree: str) -> float:
            settings = {"PYTHONPATH": tree, "LOGSQUARE_CACHE": f"{old}/{cache}"}
            settings = os.environ | settings | {"PYTHONDONTWRITEBYTECODE": ""}
            command, began = [sys.executable, "-Pm", "logsquare", *arguments], time.perf_counter()
            with open(f"{old}/out", "w") as out:
                subprocess.run(command, env=settings, cwd=old, stdout=out, stderr=out, check=True)
            return time.perf_counter() - began

        times = [(once(old), once(str(ROOT))) for _ in range(rounds)]
        return list(map(min, zip(*times, strict=True)))

    for family, size in ("matching", "4"), ("matching", "36"), ("sdth", "282"):
        seconds("generate", family, size, "--out", size, rounds=1)
    for first in ["dualize", "4/G.dat"], ["decide", "4/G.dat", "4/H.dat", "--engine", "compiled"]:
        before, now = seconds(*first, rounds=1, cache=first[0])
        target(f"the first {first[0]}, {now:.1f} s ÷ {before:.1f} s", now / before, most=0.5)
    before, now = start = seconds("dualize", "4/G.dat")
    target(f"a trivial dualize, {now:.2f} s ÷ {before:.2f} s", now / before, most=2 / 3)
    for name in "matching 36", "sdth 282":
        before, now = map(sub, seconds("dualize", f"{name.split()[1]}/G.dat"), start)
        target(
            f"dualize {name}, less start-up: {before:.2f} s ÷ {now:.2f} s", before / now, least=5
        )


def main(data: Path | None) -> None:
    from benchmarks.common import target

    with tempfile.TemporaryDirectory() as old, ExitStack() as servers:
        archive = subprocess.check_output(["git", "archive", RELEASE, "logsquare"], cwd=ROOT)
        with tarfile.open(fileobj=io.BytesIO(archive)) as files:
            files.extractall(old, filter="data")
        commands(old)
        pipes = {"stdin": subprocess.PIPE, "stdout": subprocess.PIPE, "text": True}
        both = [
            servers.enter_context(
                subprocess.Popen(
                    [sys.executable, __file__], env=os.environ | {"PYTHONPATH": tree}, **pipes
                )
            )
            for tree in (old, str(ROOT))
        ]

        def seconds(server: subprocess.Popen, case: int) -> float:
            print(case, file=server.stdin, flush=True)
            return float(server.stdout.readline())

        for case, (backend, times, function, *_) in enumerate(CASES):
            rounds = [[seconds(server, case) for server in both] for _ in range(ROUNDS)]
            before, now = map(min, zip(*rounds, strict=True))
            name = f"{getattr(function, '__name__', function)}, {backend}" + ", short runs" * (
                times > 1
            )
            target(f"{name}: time ÷ that of {RELEASE}", now / before, most=1.1)


if __name__ == "__main__":
    serve()
