def first_divisor(m):
    d = 2
    while m > 1 and m % d:
        assert d < m
        d += 1
    return d


def nesting(x):
    depth = deepest = 0
    for symbol in x:
        if symbol == "(":
            depth += 1
        elif depth:
            depth -= 1
        deepest = max(deepest, depth)
    return deepest
