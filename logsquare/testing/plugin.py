"""The pytest plugin: the `space` fixture and marker, a summary, and stored baselines.

Nothing else of logsquare is imported until a test asks for the fixture.
"""

from __future__ import annotations

import os
import re
import sys
from collections.abc import Callable, Iterable
from pathlib import Path, PurePosixPath
from typing import TYPE_CHECKING, Any

import pytest

if TYPE_CHECKING:
    from logsquare.experiments import Sweep
    from logsquare.experiments.baselines import Series

_PROPERTY = "logsquare-space"


class SpaceFixture:
    """`space(func, ...)` is `assert_space`, with defaults from the marker and a baseline."""

    def __init__(self, item: pytest.Item) -> None:
        self._item = item
        self._calls = 0

    def __call__(self, func: Callable[..., object], **options: Any) -> Any:
        __tracebackhide__ = True
        from logsquare.experiments.baselines import PROCESS, Series
        from logsquare.metering.meter import PLAIN
        from logsquare.testing import measure_space

        options = self._defaults() | options
        in_bits = options.get("unit") == "bits" or bool(options.get("proved"))
        options.setdefault(
            "limit", None if in_bits else self._item.config.getini("space_limit") or None
        )
        allowed = options.pop("allow_inconclusive", False)
        report = measure_space(func, **options)
        self._calls += 1
        passed = report.verdict.passes(allowed) and report.verdict.proved is not False
        status = report.verdict.status

        def by_size(peaks: Iterable[int]) -> dict[str, int]:
            return {f"n = {n}": peak for n, peak in zip(report.sizes, peaks, strict=True)}

        if not report.sizes:
            series = {}
        elif in_bits:
            series = {
                f"call {self._calls}": Series("bits", by_size(report.peak_bits), status, PLAIN)
            }
        else:
            # Frames differ between versions of Python, so each has a baseline of its own.
            name = f"call {self._calls}, Python {sys.version_info.major}.{sys.version_info.minor}"
            series = {name: Series("bytes", by_size(report.used_bytes), status)}
            if all(n in report.process_bytes for n in report.sizes):
                peaks = by_size(map(report.process_bytes.get, report.sizes))
                series[f"{name}, process"] = Series(PROCESS, peaks, status)
        self._enter(series, passed, str(report))
        for caveat in report.caveats:
            self._item.warn(pytest.PytestWarning(f"{report.function} passed, but {caveat}"))
        return report

    def assert_no_leak(self, func: Callable[[], object], **options: Any) -> Any:
        """The same as `logsquare.testing.assert_no_leak`, with those of the marker's options."""
        __tracebackhide__ = True
        from logsquare.testing import assert_no_leak

        known = assert_no_leak.__kwdefaults__ or {}
        defaults = {name: value for name, value in self._defaults().items() if name in known}
        report = assert_no_leak(func, **defaults | options)
        line = f"{self._item.nodeid}: {report.verdict.evidence}"
        self._item.user_properties.append((_PROPERTY, {"line": line}))
        return report

    def _defaults(self) -> dict[str, Any]:
        """The narrowest marker wins: a parameter's, the function's, the class's, the module's."""
        own = getattr(getattr(self._item, "callspec", None), "marks", ())
        options: dict[str, Any] = {}
        for marker in reversed([*own, *self._item.iter_markers()]):
            if marker.name == "space":
                options |= {**dict(zip(["bound"], marker.args, strict=False)), **marker.kwargs}
        return options

    def check(self, sweep: Sweep, *, allow_inconclusive: bool = False) -> None:
        """Hold a sweep's metered peaks to its bound, and to the baseline."""
        __tracebackhide__ = True
        from logsquare.experiments.baselines import series_of

        passed = sweep.verdict.passes(allow_inconclusive)
        self._enter(series_of(sweep), passed, f"{sweep.subject}: {sweep.verdict}")

    def _enter(self, measured: dict[str, Series], passed: bool, story: str) -> None:
        __tracebackhide__ = True
        from attrs import asdict

        from logsquare.experiments.baselines import change

        item, path, entries = self._item, _baseline(self._item.config), []
        stored = _stored(item.config) if passed else {}
        for label, series in measured.items():
            test = f"{_ungrouped(item.nodeid.partition('::')[2])} ({label})"
            first, *_, last = [*series.peaks.values()] * 2
            line = f"{item.nodeid} ({label}): {series.status}, {first:,} to {last:,} {series.unit}"
            entry: dict[str, Any] = {"line": line, "series": asdict(series)}
            if path and passed:
                old = stored_key(stored, item.path, test, path)
                entry |= {"key": key_for(item.path, test, path), "old": old or ""}
                if not item.config.getoption("space_update"):
                    found = change(test, stored[old] if old else None, series)
                    entry["line"] += f"; {found.outcome}: {found.detail}"
                    if found.outcome == "regression":
                        story = (
                            f"memory regression: {found.detail}; --space-update accepts it\n{story}"
                        )
                        passed = False
            entries.append(entry)
        item.user_properties += [(_PROPERTY, entry) for entry in entries]
        if not passed:
            raise AssertionError(story)


class _Summary:
    """Gathers entries from test reports, which also reach it from xdist's workers."""

    def __init__(self, config: pytest.Config) -> None:
        self._config = config
        self._entries: list[Any] = []

    def pytest_runtest_logreport(self, report: pytest.TestReport) -> None:
        if report.when == "teardown":
            self._entries += [value for key, value in report.user_properties if key == _PROPERTY]

    def pytest_sessionfinish(self) -> None:
        path = _baseline(self._config)
        updating = self._config.getoption("space_update") and not hasattr(
            self._config, "workerinput"
        )
        if path and updating and self._entries:
            from logsquare.experiments.baselines import Series, save_baseline

            passed = [entry for entry in self._entries if "key" in entry]
            renamed = {entry["old"] for entry in passed}
            kept = {key: each for key, each in _stored(self._config).items() if key not in renamed}
            save_baseline(kept | {each["key"]: Series(**each["series"]) for each in passed}, path)

    def pytest_terminal_summary(self, terminalreporter: Any) -> None:
        if self._entries:
            terminalreporter.section("space")
        for entry in self._entries:
            terminalreporter.line(entry["line"])


def _baseline(config: pytest.Config) -> Path | None:
    if given := config.getoption("space_baseline"):
        return config.invocation_params.dir / str(given)
    configured = str(config.getini("space_baseline"))
    return config.rootpath / configured if configured else None


def _stored(config: pytest.Config) -> dict[str, Series]:
    from logsquare.experiments.baselines import load_series

    path = _baseline(config)
    if path is None or (config.getoption("space_update") and not path.exists()):
        return {}
    return load_series(path, "baseline")


def pytest_addoption(parser: pytest.Parser) -> None:
    group = parser.getgroup("logsquare", "memory growth")
    group.addoption("--space-baseline", metavar="FILE", help="fail if memory rose since this file")
    group.addoption("--space-update", action="store_true", help="write the baseline instead")
    parser.addini(
        "space_baseline", "default for --space-baseline, relative to the root", default=""
    )
    parser.addini("space_limit", "the space fixture's default ceiling, such as 50 MiB", default="")


def pytest_configure(config: pytest.Config) -> None:
    config.addinivalue_line(
        "markers", "space(bound, sizes, inputs, limit): defaults for the space fixture"
    )
    if limit := config.getini("space_limit"):
        from logsquare.testing.report import bytes_in

        try:
            bytes_in(limit)
        except ValueError as error:
            raise pytest.UsageError(f"space_limit: {error}") from None
    if config.getoption("space_update"):
        if _baseline(config) is None:
            raise pytest.UsageError("--space-update needs --space-baseline FILE or space_baseline")
        try:
            _stored(config)
        except ValueError as error:
            raise pytest.UsageError(str(error)) from None
    config.pluginmanager.register(_Summary(config))


@pytest.hookimpl(trylast=True)
def pytest_runtest_call(item: pytest.Item) -> None:
    """It runs only after a test has passed. A wrapper would not load with pluggy 1.0."""
    if item.get_closest_marker("space") and all(
        key != _PROPERTY for key, _ in item.user_properties
    ):
        pytest.fail(
            "this test is marked `space` but never called the `space` fixture", pytrace=False
        )


@pytest.fixture
def space(request: pytest.FixtureRequest) -> SpaceFixture:
    """Assert how a function's memory grows: `space(func, inputs=..., bound=...)`."""
    return SpaceFixture(request.node)


def _ungrouped(test: str) -> str:
    """Drop what xdist adds to a test's name with `--dist loadgroup`."""
    return re.sub(r"@[^\]]*$", "", test)


def key_for(file: Path, test: str, baseline: Path) -> str:
    """Name the test's file from the baseline's own folder."""
    try:
        place = os.path.relpath(file.resolve(), baseline.resolve().parent)
    except ValueError:  # They are on different drives.
        place = str(file.resolve())
    return f"{Path(place).as_posix()}::{test}"


def stored_key(keys: Iterable[str], file: Path, test: str, baseline: Path) -> str | None:
    """Find a test in a baseline, which may have been moved, or be of version 1.

    Version 1 named files from pytest's root folder, which depends on where pytest was run. So a
    key also matches if the file's path ends with it, unless it names another file that exists.
    """
    exact, parts, matches = key_for(file, test, baseline), file.resolve().parts, []
    for key in keys:
        place, _, name = key.partition("::")
        name = re.sub(r"^.*?(?= \([^\]]*$)", lambda test: _ungrouped(test[0]), name)
        if f"{place}::{name}" == exact:
            return key
        tail = tuple(part for part in PurePosixPath(place).parts if part != "..")
        other = (baseline.parent / place).is_file()
        if name == test and not other and parts[len(parts) - len(tail) :] == tail:
            matches.append((len(tail), key))
    return max(matches)[1] if matches else None
