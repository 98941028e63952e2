"""A work tape that tells an observer of every change, for the stepper."""

from __future__ import annotations

from abc import ABC, abstractmethod
from collections.abc import Callable
from typing import Any

from logsquare.metering.code import Function
from logsquare.metering.execution import Supervision
from logsquare.metering.python.frames import Frame
from logsquare.metering.python.worktape import Worktape


class Observer(ABC):
    """A meter that does its own counting, from the changes that it is shown."""

    @abstractmethod
    def saw_call(self, function: Function, arguments: tuple[Any, ...]) -> None: ...

    @abstractmethod
    def saw_value(self, frame: Frame, slot: int, value: Any) -> None: ...

    @abstractmethod
    def saw_result(self, frame: Frame, value: Any) -> None: ...

    @abstractmethod
    def saw_read(self, name: str, source: Any, place: tuple[int, ...], item: object) -> None: ...

    @abstractmethod
    def saw_write(self, name: str, borrowed: list[int], place: int) -> None: ...

    @abstractmethod
    def saw_turn(self, tape: Worktape, returning: bool) -> None:
        """A call has begun, or is about to yield or return."""

    @abstractmethod
    def close(self) -> None:
        """The run has ended."""

    @abstractmethod
    def look_at(self, tape: Worktape, assigned: tuple[Frame, int] | None = None) -> None: ...


class ObservedTape(Worktape):
    """The observer keeps the snapshot up to date all the time, and finds the peak by itself.

    It is shown a `Part` in place of any value that is an input.
    """

    __slots__ = ("_names", "_observer")

    def __init__(
        self, supervision: Supervision, on_tick: Callable[[], None], observer: Observer
    ) -> None:
        super().__init__(supervision, on_tick)
        self._observer, self.on_read = observer, self._read
        self._names: dict[int, str] = {}

    def at_peak(self) -> None:
        self._observer.look_at(self)

    def calling(self, function: Function, arguments: tuple[Any, ...]) -> None:
        for parameter, value in zip(function.parameters, arguments, strict=True):
            if part := self.reader.given.get(id(value)):
                self._names.setdefault(id(part.value), parameter.name)
        self._observer.saw_call(function, tuple(map(self._shown, arguments)))

    def credit_changed(self) -> None:
        """The observer finds only the one peak."""

    def _shown(self, value: Any) -> Any:
        return self.reader.given.get(id(value), value)

    def called(self) -> None:
        self._observer.saw_turn(self, False)

    def assigning(self, frame: Frame, slot: int, value: Any) -> None:
        self._observer.saw_value(frame, slot, self._shown(value))

    def assigned(self, frame: Frame, slot: int, value: Any) -> None:
        self._observer.saw_value(frame, slot, self._shown(value))
        self._observer.look_at(self, (frame, slot))

    def returning(self, frame: Frame, value: Any) -> None:
        self._observer.saw_turn(self, True)
        self._observer.saw_result(frame, self._shown(value))

    def wrote(self, borrowed: list[int], place: int) -> None:
        self._observer.look_at(self)
        self._observer.saw_write(self._names.get(id(borrowed), "input"), borrowed, place)

    def _read(self, source: Any, place: tuple[int, ...], item: object) -> None:
        self._observer.look_at(self)
        self._observer.saw_read(self._names.get(id(source), "input"), source, place, item)
