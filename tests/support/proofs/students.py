"""Logspace and log² programs as students write them, with no assert added for the prover."""

# ruff: noqa: SIM102, B905

import math

from proofs import (
    bits,
    collector,
    edges,
    graph,
    matrix,
    number,
    numbers,
    numbers_and_one,
    two_lists,
    two_numbers,
    two_strings,
)

STUDENTS = []
case = collector(STUDENTS)
VOWELS = "aeiou"
DFA = {("even", "0"): "even", ("even", "1"): "odd", ("odd", "0"): "odd", ("odd", "1"): "even"}


@case("log", bits)
def palindrome(s):
    left, right = 0, len(s) - 1
    while left < right:
        if s[left] != s[right]:
            return False
        left += 1
        right -= 1
    return True


@case("log", bits)
def palindrome_of_letters(s):
    i, j = 0, len(s) - 1
    while i < j:
        while i < j and not s[i].isalnum():
            i += 1
        while i < j and not s[j].isalnum():
            j -= 1
        if s[i].lower() != s[j].lower():
            return False
        i, j = i + 1, j - 1
    return True


@case("log", bits)
def mirrored(s):
    return all(a == b for a, b in zip(s, reversed(s)))


@case("log", bits)
def zeros_then_ones(w):
    i = 0
    while i < len(w) and w[i] == "0":
        i += 1
    zeros = i
    ones = 0
    while i < len(w) and w[i] == "1":
        i += 1
        ones += 1
    return i == len(w) and zeros == ones


@case("log", bits)
def three_blocks(w):
    a, b, c = w.count("a"), w.count("b"), w.count("c")
    return a == b == c and "ba" not in w and "cb" not in w and "ca" not in w


@case("log", bits)
def doubled_word(w):
    if len(w) % 2 == 1:
        return False
    half = int(len(w) / 2)
    for i in range(half):
        if w[i] != w[half + i]:
            return False
    return True


@case("log", bits)
def longest_run(s):
    best = current = 0
    previous = None
    for ch in s:
        current = current + 1 if ch == previous else 1
        previous = ch
        best = max(best, current)
    return best


@case("log", bits)
def runs(s):
    i = 0
    while i < len(s):
        j = i
        while j < len(s) and s[j] == s[i]:
            j += 1
        yield s[i], j - i
        i = j


@case("log", bits)
def words(text):
    count, i, n = 0, 0, len(text)
    while i < n:
        while i < n and text[i] == "0":
            i += 1
        if i < n:
            count += 1
        while i < n and text[i] != "0":
            i += 1
    return count


@case("log", bits)
def vowels(text):
    return sum(1 for letter in text if letter.lower() in VOWELS)


@case("log", bits)
def divisible_by_three(w):
    r = 0
    for digit in w:
        r = (2 * r + int(digit)) % 3
    return r == 0


@case("log", bits)
def automaton(w):
    state = "even"
    for symbol in w:
        state = DFA[state, symbol]
    return state == "even"


@case("log", bits)
def more_ones(w):
    counts = {"0": 0, "1": 0}
    for symbol in w:
        counts[symbol] += 1
    return counts["1"] > counts["0"]


@case("log", bits)
def first_unique(s):
    for i, c in enumerate(s):
        if not any(j != i and d == c for j, d in enumerate(s)):
            return i
    return -1


@case("log", bits)
def period(s):
    n = len(s)
    for p in range(1, n + 1):
        if n % p == 0 and all(s[i] == s[i % p] for i in range(n)):
            return p


@case("log", bits)
def longest_palindrome(s):
    def widen(lo, hi):
        while lo >= 0 and hi < len(s) and s[lo] == s[hi]:
            lo -= 1
            hi += 1
        return hi - lo - 1

    best = 0
    for centre in range(len(s)):
        best = max(best, widen(centre, centre), widen(centre, centre + 1))
    return best


@case("log", two_strings)
def occurs(text, pattern):
    for start in range(len(text) - len(pattern) + 1):
        k = 0
        while k < len(pattern) and text[start + k] == pattern[k]:
            k += 1
        if k == len(pattern):
            return start
    return -1


@case("log", two_strings)
def is_subsequence(text, pattern):
    j = 0
    for c in text:
        if j < len(pattern) and pattern[j] == c:
            j += 1
    return j == len(pattern)


@case("log", two_strings)
def anagrams(a, b):
    return len(a) == len(b) and all(a.count(c) == b.count(c) for c in a)


@case("log", two_strings)
def hamming(a, b):
    distance = abs(len(a) - len(b))
    for x, y in zip(a, b):
        distance += x != y
    return distance


@case("log", two_strings)
def add_binary(a, b):
    carry = 0
    for k in range(1, max(len(a), len(b)) + 1):
        x = int(a[-k]) if k <= len(a) else 0
        y = int(b[-k]) if k <= len(b) else 0
        carry, digit = divmod(x + y + carry, 2)
        print(digit)
    print(carry)


@case("log", numbers)
def second_largest(xs):
    first = second = -math.inf
    for x in xs:
        if x > first:
            first, second = x, first
        elif first > x > second:
            second = x
    return second


@case("log", numbers)
def largest_sum(xs):
    best = here = xs[0]
    for i in range(1, len(xs)):
        here = max(xs[i], here + xs[i])
        best = max(best, here)
    return best


@case("log", numbers)
def majority(votes):
    leader, lead = None, 0
    for vote in votes:
        if lead == 0:
            leader = vote
        lead += 1 if vote == leader else -1
    return leader if votes.count(leader) * 2 > len(votes) else None


@case("log", numbers)
def inversions(a):
    total = 0
    for i in range(len(a)):
        for j in range(i + 1, len(a)):
            if a[i] > a[j]:
                total += 1
    return total


@case("log", numbers)
def in_order(a):
    last = None
    while True:
        smallest = min((x for x in a if last is None or x > last), default=None)
        if smallest is None:
            return
        for _ in range(a.count(smallest)):
            yield smallest
        last = smallest


@case("log", numbers)
def median(a):
    for x in a:
        below = sum(1 for y in a if y < x)
        same = sum(1 for y in a if y == x)
        if below <= len(a) // 2 < below + same:
            return x


@case("log", numbers)
def lonely(a):
    result = 0
    for x in a:
        result ^= x
    return result


@case("log", numbers)
def variance(a):
    mean = sum(a) / len(a)
    return sum((x - mean) ** 2 for x in a) / len(a)


@case("log", numbers)
def cycle_start(f):
    slow, fast = f[0], f[f[0]]
    while slow != fast:
        slow, fast = f[slow], f[f[fast]]
    slow = 0
    while slow != fast:
        slow, fast = f[slow], f[fast]
    return slow


@case("log", numbers)
def cycles(p):
    count = 0
    for start in range(len(p)):
        v = p[start]
        while v > start:
            v = p[v]
        if v == start:
            count += 1
    return count


@case("log", numbers_and_one)
def binary_search(a, target):
    lo, hi = 0, len(a) - 1
    while lo <= hi:
        mid = lo + (hi - lo) // 2
        if a[mid] == target:
            return mid
        if a[mid] < target:
            lo = mid + 1
        else:
            hi = mid - 1
    return -1


@case("log", numbers_and_one)
def shortest_window(a, target):
    start = total = 0
    best = len(a) + 1
    for end, value in enumerate(a):
        total += value
        while start <= end and total >= target:
            best = min(best, end - start + 1)
            total -= a[start]
            start += 1
    return best


@case("log", two_lists)
def common(a, b):
    i = j = shared = 0
    while i < len(a) and j < len(b):
        if a[i] < b[j]:
            i += 1
        elif a[i] > b[j]:
            j += 1
        else:
            shared += 1
            i += 1
            j += 1
    return shared


@case("log", number)
def is_prime(n):
    if n < 2:
        return False
    d = 2
    while d * d <= n:
        if n % d == 0:
            return False
        d += 1
    return True


@case("log", number)
def divisors(n):
    n = abs(n)
    return sum(2 - (d * d == n) for d in range(1, int(math.sqrt(n)) + 1) if n % d == 0)


@case("log", number)
def reversed_digits(n):
    result = 0
    while n > 0:
        result = result * 10 + n % 10
        n //= 10
    return result


@case("log", number)
def factors(n):
    p = 2
    while n > 1:
        if n % p == 0:
            yield p
            n //= p
        else:
            p += 1


@case("log", two_numbers)
def gcd(a, b):
    while b:
        a, b = b, a % b
    return a


@case("log", two_numbers)
def modular_power(e, m):
    result, base = 1, 3
    while e > 0:
        if e & 1:
            result = result * base % m
        base = base * base % m
        e >>= 1
    return result


@case("log", matrix)
def triangles(g):
    n = len(g)
    return sum(g[a][b] * g[b][c] * g[c][a] for a in range(n) for b in range(a) for c in range(b))


@case("log", matrix)
def degrees(g):
    return max(sum(row) for row in g), min(map(sum, g))


@case("log", edges)
def has_reverse(arcs):
    for u, v in arcs:
        if (v, u) not in arcs:
            return False
    return True


@case("log^2", graph)
def savitch(g, s, t):
    def reach(u, v, k):
        if k == 0:
            return u == v or g[u][v] == 1
        return any(reach(u, w, k - 1) and reach(w, v, k - 1) for w in range(len(g)))

    return reach(s, t, math.ceil(math.log2(len(g))))


def can_yield(g, u, v, steps):
    if steps <= 1:
        return u == v or bool(g[u][v])
    for w in range(len(g)):
        if can_yield(g, u, w, steps // 2) and can_yield(g, w, v, steps - steps // 2):
            return True
    return False


@case("log^2", graph)
def savitch_by_steps(g, s, t):
    return can_yield(g, s, t, len(g))


def within(g, u, v, level):
    if level == 0:
        return u == v or g[u][v] != 0
    for middle in range(len(g)):
        if within(g, u, middle, level - 1):
            if within(g, middle, v, level - 1):
                return True
    return False


@case("log^2", graph)
def savitch_by_doubling(g, s, t):
    level = 0
    while 2**level < len(g):
        level += 1
    return within(g, s, t, level)


@case("log^2", numbers_and_one)
def recursive_search(a, target):
    def search(lo, hi):
        if lo > hi:
            return -1
        mid = (lo + hi) // 2
        if a[mid] == target:
            return mid
        return search(mid + 1, hi) if a[mid] < target else search(lo, mid - 1)

    return search(0, len(a) - 1)


def largest(a, lo, hi):
    if lo == hi:
        return a[lo]
    mid = (lo + hi) // 2
    return max(largest(a, lo, mid), largest(a, mid + 1, hi))


@case("log^2", numbers)
def largest_by_halves(a):
    if len(a) == 0:
        return None
    return largest(a, 0, len(a) - 1)


@case("log^2", numbers)
def sum_by_halves(a):
    def total(lo, hi):
        if hi - lo <= 1:
            return a[lo] if lo < hi else 0
        mid = (lo + hi) // 2
        return total(lo, mid) + total(mid, hi)

    return total(0, len(a))


@case("log^2", two_numbers)
def recursive_power(e, m):
    if e <= 0:
        return 1
    half = recursive_power(e // 2, m)
    return half * half * (3 if e % 2 else 1) % m


@case("log^2", two_numbers)
def recursive_gcd(a, b):
    return a if b == 0 else recursive_gcd(b, a % b)


@case("log^2", numbers)
def is_heap(a):
    def fine(i):
        if i >= len(a):
            return True
        return (i == 0 or a[(i - 1) // 2] <= a[i]) and fine(2 * i + 1) and fine(2 * i + 2)

    return fine(0)


@case("log^2", number)
def ones(n):
    return 0 if n <= 0 else n % 2 + ones(n // 2)


@case("log^2", number)
def powers_below(n):
    found, p = [], 1
    while p <= n:
        found.append(p)
        p *= 2
    return len(found)
