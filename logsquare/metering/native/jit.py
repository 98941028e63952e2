"""From LLVM text to machine code, through a cache that is keyed on all that goes into it."""

from __future__ import annotations

import functools
import hashlib
import os
import threading
from collections.abc import Callable
from contextlib import suppress
from pathlib import Path
from typing import Any, NamedTuple

import llvmlite
import llvmlite.binding as llvm

from logsquare.errors import InputError
from logsquare.output.files import atomic, cache_folder

_SPEED = 2
_MAX_FILES = 400
_lock = threading.Lock()


class MachineCode(NamedTuple):
    """The code lives as long as its `engine`."""

    start: int
    engine: Any

    def address(self, name: str) -> int:
        return int(self.engine.get_function_address(name))


def machine_code(origin: str, text: Callable[[], str]) -> MachineCode:
    """Return a module's `@start`. `origin` must change whenever the module's text would."""
    with _lock:
        machine, build = _machine()
        key = hashlib.sha256(f"{build}\n{origin}".encode()).digest()
        path = cache_folder() / f"{key.hex()[:40]}.o"
        compiled = _cached(path, key)
        if compiled is None:
            compiled = _compile(text(), machine)
            _keep(path, hashlib.sha256(key + compiled).digest() + compiled)
        engine = llvm.create_mcjit_compiler(llvm.parse_assembly(""), machine)
        engine.add_object_file(llvm.ObjectFileRef.from_data(compiled))
        engine.finalize_object()
        return MachineCode(engine.get_function_address("start"), engine)


@functools.cache
def _host() -> tuple[str, str, str]:
    llvm.initialize_native_target()
    llvm.initialize_native_asmprinter()
    llvm.initialize_native_asmparser()
    features = ""
    with suppress(RuntimeError):  # LLVM cannot find them out on every system.
        features = llvm.get_host_cpu_features().flatten()
    return llvm.get_process_triple(), llvm.get_host_cpu_name(), features


def _machine() -> tuple[Any, str]:
    """Each engine takes a target machine for its own."""
    triple, cpu, features = _host()
    # On Windows too, LLVM's JIT loads only ELF objects.
    target = llvm.Target.from_triple(triple + "-elf" * (os.name == "nt"))
    models = ("default", "jitdefault") if "apple" in triple else ("pic", "small")  # As Numba there.
    machine = target.create_target_machine(cpu, features, _SPEED, *models, jit=True)
    source = hashlib.sha256(Path(__file__).read_bytes()).hexdigest()
    return machine, f"{llvmlite.__version__} {llvm.llvm_version_info} {_host()} {source}"


def _compile(text: str, machine: Any) -> bytes:
    module = llvm.parse_assembly(text)
    module.triple, module.data_layout = machine.triple, str(machine.target_data)
    module.verify()
    options = llvm.create_pipeline_tuning_options(speed_level=_SPEED)
    options.loop_unrolling = options.loop_vectorization = options.slp_vectorization = False
    builder = llvm.create_pass_builder(machine, options)
    builder.getModulePassManager().run(module, builder)
    return bytes(machine.emit_object(module))


def _cached(path: Path, key: bytes) -> bytes | None:
    try:
        stored = path.read_bytes()
    except OSError:
        return None
    with suppress(OSError):
        path.touch()
    return stored[32:] if stored[:32] == hashlib.sha256(key + stored[32:]).digest() else None


def _keep(path: Path, contents: bytes) -> None:
    """Drop what was used least lately. A cache that cannot be written only costs time."""
    with suppress(InputError, OSError):
        with atomic(path) as file:
            file.write(contents)
        kept = sorted(path.parent.glob("?" * 40 + ".o"), key=lambda each: each.stat().st_mtime)
        for old in kept[:-_MAX_FILES]:
            old.unlink()
