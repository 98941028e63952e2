"""The two peaks of a run that writes to its inputs: with them, and with only their growth."""

from __future__ import annotations

from collections.abc import Iterable

from logsquare.metering.execution import LOOSE
from logsquare.metering.meter import Charge
from logsquare.metering.python.heap import Account, Holder

Snapshot = dict[Holder, list[Charge]]


class Outside(Account):
    """The parts of one input that were written to or, with no number, the modules' own values."""

    def __init__(self, number: int | None) -> None:
        super().__init__()
        self.name = "a module's own values" if number is None else f"written input {number + 1}"
        self.frame = self  # No variable takes it under its own name.

    def charges(self) -> list[Charge]:
        return [(0, self.name, self.bits)] * bool(self.bits)


class InPlace:
    def __init__(self, peak: int, snapshot: Snapshot) -> None:
        self.highest = self.extra = peak
        self.at_highest, self.at_extra = dict(snapshot), dict(snapshot)
        self._behind: tuple[dict[Holder, None], ...] = {}, {}
        """The holders that have changed since each of the two was brought up to date."""
        self.accounts: dict[int | None, Outside] = {}

    def account_of(self, number: int | None) -> Outside:
        return self.accounts.setdefault(number, Outside(number))

    def credit(self) -> int:
        """Return the live bits that lie where the inputs did."""
        return sum(min(each.bits, each.initial) for each in self.accounts.values())

    def next_peak(self) -> int:
        return min(self.highest, self.extra + self.credit())

    def note(self, changed: list[Holder]) -> None:
        for behind in self._behind:
            behind.update(dict.fromkeys(changed))

    def look(self, live: int, snapshot: Snapshot) -> None:
        if live >= self.highest:
            self.highest = live
            _catch_up(self.at_highest, snapshot, self._behind[0])
        if live - self.credit() >= self.extra:
            self.extra = live - self.credit()
            _catch_up(self.at_extra, snapshot, self._behind[1])
            for account in self.accounts.values():
                grown = account.bits - account.initial
                self.at_extra[account] = [(0, account.name, grown)] * (grown > 0)


def _catch_up(copy: Snapshot, snapshot: Snapshot, behind: dict[Holder, None]) -> None:
    for holder in behind:
        if holder in snapshot:
            copy[holder] = snapshot[holder]
        else:
            copy.pop(holder, None)
    behind.clear()


def named_charges(held: Iterable[list[Charge]], peak: int) -> list[Charge]:
    named = [charge for charges in held for charge in charges]
    rest = peak - sum(bits for _, _, bits in named)
    return named + [(0, LOOSE, rest)] * bool(rest)
