from logsquare.machine import BitOracle, Meter, procedure


@procedure
def palindrome(m: Meter, x: BitOracle) -> bool:
    for j in m.range("j", len(x) // 2):
        if m.let("left", x[j], 2) != x[len(x) - 1 - j]:
            return False
    return True
