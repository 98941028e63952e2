"""Random programs whose space hangs on n: loops, recursions, closures, generators and aliases."""

import itertools
import random

from hypothesis import strategies as st

NAMES = "abc"


class Writer:
    def __init__(self, rng):
        self.rng = rng

    def pick(self, *options):
        return self.rng.choice(options)

    def number(self, depth=1):
        simple = self.pick(*NAMES, *NAMES, "m", "len(x)", "len(p)", "0", "1", "2", "-1", "3")
        if depth <= 0:
            return simple
        d, e, few = self.number(depth - 1), self.number(depth - 1), self.pick(1, 2, 3, 10)
        return self.pick(
            *[simple, f"({d} + {e})", f"({d} - {e})", f"({d} + {few})", f"({d} - {few})"] * 2,
            *(f"({d} {sign} {few})" for sign in ("*", "//", "//", "%", ">>", "<<", "&", "**")),
            *(f"({d} {sign} {e})" for sign in ("*", "|", "^", "&", "and", "or", "<")),
            *(f"({d} {sign} ({e} or {self.pick(1, -2)}))" for sign in ("//", "%")),
            *(f"{name}({d}, {e})" for name in ("min", "max", "helper")),
            *(f"abs({d})", f"(-{d})", f"(~{d})", f"({d}).bit_length()", f"int({d} / {few})"),
            *(f"x[{d} % len(x)]", f"p[{self.pick(0, -1)}]", f"q[{d} % len(q)]", "pair[1]"),
            *(f"(1 << ({d}).bit_length())", f"len(str({d}))", f"len(x[{d} : {e}])", "seen()"),
            f"({d} if {self.test(0)} else {e})",
            f"{self.pick('sum', 'max', 'min')}({d} + v for v in {self.pick('x', 'p')})",
        )

    def test(self, depth=1):
        d, e = self.number(depth), self.number(0)
        one = f"{d} {self.pick('<', '<=', '>', '>=', '==', '!=')} {e}"
        return self.pick(
            one,
            one,
            one,
            d,
            f"not {d}",
            *[f"{one} {self.pick('and', 'or')} {self.test(0)}"] if depth else [],
        )

    def block(self, depth, looping=False):
        lines = [line for _ in range(self.rng.randint(1, 3)) for line in self.step(depth, looping)]
        return ["    " + line for line in lines]

    def step(self, depth, looping):
        v, w, box = *self.rng.sample(NAMES, 2), self.pick("p", "q")
        e, few = self.number(self.pick(0, 1, 1, 2)), self.pick(1, 1, 2)
        simple = [
            *([f"{v} {sign}= {e}"] for sign in ("", "", "+", "-")),
            *([f"{v} {sign}= {few}"] for sign in ("+", "+", "-", "*", "//")),
            *([f"{v}, {w} = {e}, {v}"], [f"pair = {v}, {e}"], [f"{v}, {w} = pair"]),
            *([f"{box}.append({e})"], [f"{box}[{self.pick(0, -1)}] += {e}"], ["bump()"]),
            *([f"if len({box}) > 1:", f"    {v} = {box}.pop()"], [f"grow({box}, {e})"]),
            [self.pick("q = p", "p, q = q, p", f"{box} = [{e}]", f"{box} = p + [{e}]", "q = p[:]")],
            [self.pick(f"rows.append({box})", "q = rows[-1]", "rows[0] = [a]", f"x[{v}]")],
            [
                f"if {self.test()}:",
                f"    {self.pick('break', 'continue') if looping else 'return a'}",
            ],
            [f"assert {self.test()}"],
        ]
        if not depth or self.rng.random() < 0.45:
            return self.pick(*simple)
        over = self.pick(
            *("x", box, "reversed(x)", f"range({e})", f"range({w}, {e})", f"upto({e})"),
            *(f"range({e}, {w}, -{few})", f"(v + {w} for v in x)"),
        )
        guard, move = self.pick(
            (f"{v} < {e}", f"{v} += {few}"),
            (f"{v} > {e}", f"{v} -= {few}"),
            (f"{v} < {w}", f"{self.pick(v + ' =  1 +', w + ' = ')} ({v} + {w}) // 2"),
            (self.pick(f"{v} > 0", v, f"{v} > 1"), f"{v} //= 2"),
            (f"0 < {v} < m", f"{v} *= 2"),
            (f"{v} != {e}", f"{v} += 1"),
            (self.test(), "pass"),
        )
        body = self.block(depth - 1, True)
        return self.pick(
            [f"for {v} in {over}:", *body],
            [f"for {v}, {w} in {self.pick('enumerate(x)', 'zip(x, upto(m))')}:", *body],
            [f"while {guard}:", *self.pick([*body, f"    {move}"], [f"    {move}", *body])],
            [
                f"if {self.test()}:",
                *self.block(depth - 1, looping),
                "else:",
                *self.block(0, looping),
            ],
        )

    def module(self):
        self.number = self._without("helper", "seen", "len(p)", "p[", "q[", "pair", "in p", "in x")
        stop = self.pick("a <= 0", "a <= 1", "a >= b", "a == b", "a == 0", "b - a < 2", "a > m")
        step = ["a - 1, b", "a // 2, b", "a, (a + b) // 2", "(a + b) // 2 + 1, b", "2 * a + 1, b"]
        calls = [f"helper({self.pick(*step, *step, f'a // 2, {self.number()}')})" for _ in range(2)]
        rest = self.pick("c", "c + 1", f"c + {calls[1]}", "c * c", "2 * c", self.number())
        helper = [f"c = {self.pick(1, 'a')}", f"if {stop}:", f"    return {self.number()}"]
        helper += [f"c = {calls[0]}", f"return {rest}"]
        del self.number
        body = [line for _ in range(2) for line in self.block(2)]
        closures = self.rng.random() < 0.3
        return "\n".join(
            [
                *("def upto(k):", "    for j in range(k):", "        yield j"),
                *("def grow(box, v):", "    box.append(v)", "def main(x, m):"),
                *("    def helper(a, b):", *("        " + line for line in helper)),
                *("    def seen():", f"        return {'b' if closures else 1}"),
                *(
                    "    def bump():",
                    *["        nonlocal c", "        c += 1"] * closures,
                    "        pass",
                ),
                "    a, b, c, p, q, pair = 0, m, 1, [1], [m], (0, 0)",
                *("    rows = [q]", *body, "    return a", ""),
            ]
        )

    def _without(self, *words):
        def number(depth=1):
            texts = (Writer.number(self, depth) for _ in itertools.count())
            return next(text for text in texts if not any(word in text for word in words))

        return number


sources = st.integers(0, 2**32).map(lambda seed: Writer(random.Random(seed)).module())


def inputs(rng):
    n = rng.choice([2, 3, 7, 8, 40, 64])
    cells = [rng.choice([n, -n, 0, 1, rng.randint(-n, n)]) for _ in range(rng.choice([1, n - 1]))]
    return rng.choice([cells, [n] * (n - 1), [-n] * (n - 1)]), rng.choice([n, n, -n, n // 2, 1])
