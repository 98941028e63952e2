import math


def in_order(x):
    last = None
    while (least := min((v for v in x if last is None or v > last), default=None)) is not None:
        for _ in range(x.count(least)):
            yield least
        last = least


def repeats(x):
    width = math.isqrt(len(x)) + 1
    for start in range(0, len(x), width):
        seen = 0
        for v in x:
            if start <= v < start + width:
                if seen >> (v - start) & 1:
                    return True
                seen |= 1 << (v - start)
    return False
