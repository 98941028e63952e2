"""Textbook programs that store things, each with a maker of inputs that take about n steps."""

import heapq
import math
import random
from collections import deque

PROGRAMS = []


def program(make, kind="other"):
    return lambda function: PROGRAMS.append((function, make, kind)) or function


def numbers(n):
    return ([random.randrange(n) for _ in range(n)],)


def to_sort(n):
    return numbers(n // 16)


def two_strings(n):
    return ["".join(random.choices("acgt", k=math.isqrt(n))) for _ in range(2)]


def graph(n):
    return ([[random.randrange(n // 8) for _ in range(8)] for _ in range(n // 8)],)


def weighted(n):
    return ([[(v, random.randint(1, 9)) for v in row] for row in graph(n // 2)[0]],)


def square(n):
    side = round(n ** (1 / 3))
    return ([[random.random() for _ in range(side)] for _ in range(side)],)


@program(two_strings, "table")
def common_subsequence(a, b):
    table = [[0] * (len(b) + 1) for _ in range(len(a) + 1)]
    for i in range(len(a)):
        for j in range(len(b)):
            if a[i] == b[j]:
                table[i + 1][j + 1] = table[i][j] + 1
            else:
                table[i + 1][j + 1] = max(table[i][j + 1], table[i + 1][j])
    return table[-1][-1]


@program(two_strings, "table")
def edit_distance(a, b):
    above = list(range(len(b) + 1))
    for i in range(len(a)):
        row = [i + 1]
        for j in range(len(b)):
            row.append(min(above[j + 1] + 1, row[j] + 1, above[j] + (a[i] != b[j])))
        above = row
    return above[-1]


@program(square, "table")
def shortest_paths(lengths):
    d = [row[:] for row in lengths]
    for k in range(len(d)):
        for i in range(len(d)):
            for j in range(len(d)):
                if d[i][k] + d[k][j] < d[i][j]:
                    d[i][j] = d[i][k] + d[k][j]
    return d[0][-1]


@program(to_sort, "sort")
def merge_sort(a):
    if len(a) < 2:
        return a
    left, right = merge_sort(a[: len(a) // 2]), merge_sort(a[len(a) // 2 :])
    merged, i, j = [], 0, 0
    while i < len(left) and j < len(right):
        if left[i] <= right[j]:
            merged.append(left[i])
            i += 1
        else:
            merged.append(right[j])
            j += 1
    return merged + left[i:] + right[j:]


def sift(a, top, end):
    while (below := 2 * top + 1) < end:
        below += below + 1 < end and a[below] < a[below + 1]
        if a[top] >= a[below]:
            return
        a[top], a[below], top = a[below], a[top], below


@program(to_sort, "sort")
def heapsort(a):
    for top in range(len(a) // 2 - 1, -1, -1):
        sift(a, top, len(a))
    for end in range(len(a) - 1, 0, -1):
        a[0], a[end] = a[end], a[0]
        sift(a, 0, end)


@program(to_sort, "sort")
def quicksort(a, low=0, high=None):
    high = len(a) - 1 if high is None else high
    if low < high:
        end = low
        for j in range(low, high):
            if a[j] < a[high]:
                a[end], a[j] = a[j], a[end]
                end += 1
        a[end], a[high] = a[high], a[end]
        quicksort(a, low, end - 1)
        quicksort(a, end + 1, high)


@program(numbers)
def count_into_a_dict(a):
    counts = {}
    for v in a:
        counts[v] = counts.get(v, 0) + 1
    return max(counts.values())


@program(graph)
def breadth_first(arcs):
    seen, queue = {0}, deque([0])
    while queue:
        for v in arcs[queue.popleft()]:
            if v not in seen:
                seen.add(v)
                queue.append(v)
    return len(seen)


@program(weighted)
def dijkstra(arcs):
    best, heap = [math.inf] * len(arcs), [(0, 0)]
    while heap:
        d, u = heapq.heappop(heap)
        if d < best[u]:
            best[u] = d
            for v, length in arcs[u]:
                if d + length < best[v]:
                    heapq.heappush(heap, (d + length, v))
    return best[-1]


@program(lambda n: ("".join(random.choices("ab c", k=n)),))
def without_spaces(text):
    out = ""
    for c in text:
        if c != " ":
            out += c
    return len(out)


@program(lambda n: (n,))
def sieve(n):
    prime = [True] * n
    for p in range(2, math.isqrt(n) + 1):
        if prime[p]:
            for q in range(p * p, n, p):
                prime[q] = False
    return sum(prime)


@program(numbers)
def union_find(a):
    parent = list(range(len(a)))
    for u in range(len(a)):
        v = a[u]
        while parent[v] != v:
            parent[v], v = parent[parent[v]], parent[parent[v]]
        parent[u] = v
    return parent[0]
