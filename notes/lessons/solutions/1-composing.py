from logsquare.machine import BitOracle, Meter, bitwise


@bitwise(length=lambda n: n)
def rotate(m: Meter, x: BitOracle, j: int) -> int:
    return x[(j + 1) % len(x)]
