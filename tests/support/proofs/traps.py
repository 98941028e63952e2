"""Programs that need more than they seem to. None of them is in the class that it comes with."""

import math

from proofs import bits, collector, number, numbers

TRAPS = []
case = collector(TRAPS)
KEPT = []


@case("log", numbers)
def squares(a):
    x = 2
    for _ in a:
        x = x * x


@case("log", numbers)
def doubles(a):
    x = 1
    for _ in a:
        x = x * 2


@case("log", numbers)
def adds_itself(a):
    x = 1
    for _ in a:
        x += x


@case("log", numbers)
def falls_by_doubling(a):
    x = -1
    for _ in a:
        x = x + x - 1


@case("log", numbers)
def flips_and_doubles(a):
    x = 1
    for _ in a:
        x = 0 - x - x


@case("log", numbers)
def fibonacci(a):
    x = y = 1
    for _ in a:
        x, y = y, x + y


@case("log", numbers)
def slowly_multiplies(a):
    x = 8
    for _ in a:
        x += x // 8


@case("log", numbers)
def product(a):
    x = 1
    for v in a:
        x *= v


@case("log", numbers)
def horner(a):
    x = 0
    for v in a:
        x = 2 * x + v % 2


@case("log", numbers)
def doubles_rarely(a):
    x = 1
    for v in a:
        if v == len(a):
            x <<= 1


@case("log", numbers)
def doubles_in_a_cell(a):
    cell = [1]
    for _ in a:
        cell[0] += cell[0]


@case("log", numbers)
def doubles_in_a_dict(a):
    d = {0: 1}
    for _ in a:
        d[0] = d.get(0, 0) * 2


@case("log", numbers)
def doubles_in_a_tuple(a):
    p = 1, 1
    for _ in a:
        p = p[1], p[0] + p[1]


@case("log", numbers)
def doubles_in_a_helper(a):
    def twice(v):
        return v + v

    x = 1
    for _ in a:
        x = twice(x)


@case("log", numbers)
def doubles_by_nonlocal(a):
    x = 1

    def grow():
        nonlocal x
        x += x

    for _ in a:
        grow()


@case("log", numbers)
def doubles_in_a_generator(a):
    def powers():
        p = 1
        while True:
            yield p
            p *= 2

    return sum(v % 2 for _, v in zip(a, powers(), strict=False))


@case("log", numbers)
def doubles_by_walrus(a):
    x = 1
    return max((x := x * 2) % 3 for _ in a)


@case("log", numbers)
def doubles_in_a_key(a):
    cell = [1]

    def key(v):
        cell[0] *= 2
        return v

    return max(a, key=key)


@case("log", numbers)
def doubles_past_a_test(a):
    x = 1
    for v in a:
        if x < len(a) or v:
            x *= 2


@case("log", numbers)
def doubles_after_continue(a):
    x = i = 1
    while i < len(a):
        i += 1
        if a[i - 1]:
            x *= 2
            continue
        x = 1


@case("log^2", number)
def squares_log_times(n):
    x = 2
    for _ in range(abs(n).bit_length()):
        x *= x


@case("log", numbers)
def shifts_by_a_length(a):
    mask = 1 << len(a)
    return mask % 7


@case("log", numbers)
def shifts_by_a_cell(a):
    seen = 0
    for v in a:
        seen |= 1 << abs(v)


@case("log", numbers)
def shifts_in_passing(a):
    return (1 << len(a)) % 7


@case("log", number)
def raises_to_a_power(n):
    return pow(3, abs(n)) % 7


@case("log", number)
def raises_to_its_width(n):
    x = n ** n.bit_length()
    return x > 0


@case("log", number)
def shifts_by_a_negative(n):
    if n < 0:
        return (1 << -n) % 3


@case("log", number)
def counts_down_a_negative(n):
    kept = []
    while n < 0:
        kept.append(0)
        n += 1


@case("n^3", number)
def halves_a_negative(n):
    count = 0
    while n != 0:
        n //= 2
        count += 1


@case("n^3", number)
def steps_over_the_end(n):
    i = 0
    while i != n:
        i += 2


@case("n^3", numbers)
def never_gets_there(a):
    i = turns = 0
    while i < len(a):
        turns += 1
        i += a[i] > 0


@case("n^3", numbers)
def moves_the_goal(a):
    i, goal = 0, len(a)
    while i < goal:
        i += 1
        goal += 1


@case("n^3", numbers)
def goes_back_and_forth(a):
    i = j = turns = 0
    while i < len(a) and j < len(a):
        turns += 1
        i, j = j + 1, i - 1


@case("n^3", number)
def compares_with_infinity(n):
    i, goal = 1, float(n) * 1e308 * 10
    while i < goal:
        i *= 2


@case("n^3", number)
def compares_with_nan(n):
    i = 1
    while not i > math.nan:
        i *= 2


@case("log", bits)
def reads_a_number(x):
    return int(x, 2) % 3


@case("log", numbers)
def grows_on_a_rare_branch(a):
    kept = []
    for v in a:
        if v == len(a):
            kept.append(v)


@case("log", numbers)
def grows_through_an_alias(a):
    kept = []
    other = kept
    for v in a:
        other.append(v)
        assert len(kept) > 0


@case("log", numbers)
def grows_the_other_list(a):
    one, two = [], []
    for v in a:
        (one if v else two).append(v)
        if two:
            two.pop()


@case("log", numbers)
def pops_the_other_list(a):
    one, two = [], [0]
    for v in a:
        one.append(v)
        two.append(v)
        (two if v else one).pop()


@case("log", numbers)
def grows_an_older_list(a):
    old = None
    for v in a:
        new = []
        if old is None:
            old = new
        old.append(v)
        if len(new) > 1:
            return


@case("log", numbers)
def grows_an_inner_list(a):
    rows = [[], []]
    for v in a:
        rows[0].append(v)
        if len(rows[1]) > 1:
            return


@case("log", numbers)
def grows_and_shrinks_in_a_helper(a):
    def borrow(kept):
        kept.extend(a)
        kept.clear()

    borrow([])


@case("log", numbers)
def hides_in_a_passing_row(a):
    def borrow(rows):
        rows.append([])
        rows[0].extend(a)
        rows.pop()

    borrow([])


@case("n^3", numbers)
def grows_what_it_walks(a):
    kept = [0]
    for v in kept:
        kept.append(v)


@case("n^3", numbers)
def grows_behind_a_generator(a):
    kept = [0]
    for v in (each for each in kept):
        kept.append(v)


@case("log", numbers)
def changes_behind_a_generator(a):
    k = 0
    later = (1 << k for _ in a)
    k = len(a)
    return max(later) % 3


@case("log", numbers)
def changes_behind_a_view(a):
    d = {}
    values = d.values()
    d[0] = len(a)
    return max(1 << v for v in values) % 3


@case("log", numbers)
def changes_behind_a_closure(a):
    k = 0

    def mask():
        return (1 << k) % 3

    k = len(a)
    return mask()


@case("log", numbers)
def changes_the_tested_cell(a):
    cell = [0]
    if cell[0] < 1:
        cell[-1] = len(a)
        return (1 << cell[0]) % 3


@case("log", numbers)
def tests_another_cell(a):
    cells = [0, len(a)]
    if cells[0] < 1:
        return (1 << cells[1]) % 3


@case("log", numbers)
def nests_tuples(a):
    chain = None
    for v in a:
        chain = v, chain


@case("log", numbers)
def counts_each_value(a):
    d = {}
    for v in a:
        d[v] = d.get(v, 0) + 1


@case("log", numbers)
def keeps_a_set(a):
    return len(set(a))


@case("log", numbers)
def sorts(a):
    return sorted(a)[0]


@case("log", numbers)
def writes_to_its_input(a):
    a[0] = 0


@case("log", bits)
def slices(x):
    return x == x[::-1]


@case("log", bits)
def slices_from_the_end(x):
    return len(x[1:-1]) > 3


@case("log", bits)
def builds_a_string(x):
    out = ""
    for c in x:
        out += c


@case("n^3", bits)
def doubles_a_string(x):
    out = "a"
    for _ in x:
        out += out


@case("log", number)
def repeats_a_string(n):
    return len("a" * n)


@case("log", bits)
def lowers_it_all(x):
    return x.lower()[0]


@case("log", bits)
def joins(x):
    return len("".join(c for c in x))


@case("log", number)
def formats_wide(n):
    return len(f"{1:{abs(n)}}")


@case("log", numbers)
def spreads(a):
    first, *others = a
    return first + len(others)


@case("log^2", number)
def recurses_by_one(n):
    return 0 if n <= 0 else recurses_by_one(n - 1)


@case("n^3", number)
def recurses_on_a_negative(n):
    return 0 if n == 0 else recurses_on_a_negative(n // 2)


@case("n^3", number)
def stalls_on_one_path(n):
    if n <= 1:
        return 0
    return stalls_on_one_path(n if n % 2 else n // 2)


@case("log^2", number)
def halves_on_one_path(n):
    if n <= 1:
        return 0
    return halves_on_one_path(n // 2) if n < 9 else halves_on_one_path(n - 1)


@case("n^3", numbers)
def searches_without_moving(a):
    def search(lo, hi):
        mid = (lo + hi) // 2
        return lo if lo >= hi else search(mid, hi)

    return search(0, len(a))


@case("log^2", number)
def recurses_mutually(n):
    def even(k):
        return k <= 0 or odd(k - 1)

    def odd(k):
        return k > 0 and even(k - 1)

    return even(n)


@case("n^3", number)
def undoes_the_halving(n):
    def down(k):
        return k <= 1 or up(k // 2)

    def up(k):
        return down(2 * k)

    return down(n)


@case("log^3", number)
def squares_on_the_way_down(n):
    def go(k, x):
        return x % 2 if k <= 1 else go(k // 2, x * x)

    return go(n, 2)


@case("log^3", number)
def squares_on_the_way_up(n):
    if n <= 1:
        return 2
    half = squares_on_the_way_up(n // 2)
    return half * half


@case("log^3", number)
def appends_at_each_leaf(n):
    kept = []

    def go(k):
        if k <= 1:
            kept.append(0)
        else:
            go(k // 2)
            go(k // 2)

    go(n)


@case("log^2", numbers)
def chains_closures(a):
    def wrap(f):
        return lambda: f()

    f = int
    for _ in a:
        f = wrap(f)


@case("log^2", number)
def passes_a_longer_closure(n):
    def go(k, f):
        return f() if k <= 0 else go(k - 1, lambda: f())

    return go(n, int)


@case("log^2", numbers)
def chains_generators(a):
    items = iter(a)
    for _ in a:
        items = (v for v in items)


@case("log^2", number)
def recurses_in_a_generator(n):
    def down(k):
        if k > 0:
            yield from down(k - 1)
        yield k

    return max(down(n))


@case("log^2", number)
def recurses_through_max(n):
    return max((recurses_through_max(k) for k in range(max(n - 1, 0), n)), default=0)


@case("log", numbers)
def catches_its_assert(a):
    x = 1
    for _ in a:
        try:
            assert x < 9
        except AssertionError:
            print()
        x *= 2


@case("log", numbers)
def catches_a_helper_s_assert(a):
    def check(k):
        assert k < 9

    try:
        check(len(a))
    except Exception:
        return (1 << len(a)) % 3


@case("log", numbers)
def catches_the_end(a):
    try:
        next(v for v in a if v is None)
    except StopIteration:
        return (1 << len(a)) % 3


@case("log", numbers)
def asserts_in_an_idle_generator(a):
    def checked():
        assert len(a) < 0
        yield 0

    checked()
    return (1 << len(a)) % 3


@case("log", numbers)
def asserts_too_late(a):
    mask = 1 << len(a)
    assert mask < 9


@case("log", numbers)
def keeps_a_global(a):
    for v in a:
        KEPT.append(v)


@case("log", numbers)
def keeps_a_default(a):
    def note(v, kept=[]):  # noqa: B006
        kept.append(v)

    for v in a:
        note(v)
