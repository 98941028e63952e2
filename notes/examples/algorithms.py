"""Plain functions to measure. Each takes a string of 0s and 1s."""


def palindrome(x: str) -> bool:
    """Does x read the same backwards?"""
    return all(x[j] == x[-1 - j] for j in range(len(x) // 2))


def palindrome_stored(x: str) -> bool:
    """The same, from a reversed copy."""
    return x == x[::-1]
