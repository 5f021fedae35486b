"""Compiled kernels on disk. A cache that is damaged, full or absent only costs a compilation."""

import fcntl
import hashlib
import inspect
import os
import re
import secrets
import sys
import tempfile
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager, suppress
from functools import cache
from pathlib import Path
from typing import Any

import numba
from llvmlite import binding as llvm
from numba.core import caching, compiler, serialize, sigutils

_ENGINE = Path(__file__).parents[1]
_IMPORTED = re.compile(rb"^from app\.engine\.([\w.]+) import", re.MULTILINE)
_NAME = f"qgt-kernels-{numba.__version__}"
_CHECKSUM_BYTES = 32


class BeingCompiled(Exception):
    """Another process is compiling the kernel."""


def _shared_folder() -> Path | None:
    user_cache = os.environ.get("XDG_CACHE_HOME") or os.path.expanduser("~/.cache")
    for base in (os.environ.get("NUMBA_CACHE_DIR"), os.path.join(user_cache, "qgt")):
        if base and not base.startswith("~"):
            with suppress(OSError):
                Path(base, _NAME).mkdir(parents=True, exist_ok=True)
                if os.access(Path(base, _NAME), os.W_OK):
                    return Path(base, _NAME)
    return None


def _own_folder() -> Path | None:
    # The cache holds code, so a shared folder with a name that others can guess will not do.
    with suppress(OSError):
        return Path(tempfile.mkdtemp(prefix=_NAME))
    return None


SHARED_FOLDER = _shared_folder()  # the one that other processes find too
CACHE_FOLDER = SHARED_FOLDER or _own_folder()
_faults: list[str] = []


def cache_fault() -> str | None:
    """Why this process could not save a kernel, if it could not."""
    return _faults[-1] if _faults else None


def _hash(*parts: object) -> str:
    return hashlib.sha256(repr(parts).encode()).hexdigest()[:16]


@cache
def _platform() -> str:
    """All that a kernel depends on beside its source: Python's version and the processor."""
    config, features = numba.config, ""
    with suppress(RuntimeError):  # LLVM cannot list them on every system
        features = llvm.get_host_cpu_features().flatten()
    processor = llvm.get_process_triple(), llvm.get_host_cpu_name(), features
    overrides = config.CPU_NAME, config.CPU_FEATURES, config.ENABLE_AVX, config.BOUNDSCHECK
    return _hash(sys.implementation.cache_tag, sys.abiflags, processor, overrides)


@cache
def _source(module: str) -> bytes:
    path = _ENGINE.joinpath(*module.split("."))
    return (path / "__init__.py" if path.is_dir() else path.with_suffix(".py")).read_bytes()


@cache
def digest(module: str) -> str:
    """Of an engine module, the code that its kernels can reach, and the platform.

    Numba checks only a kernel's own file, and would go on using stale code after a change to a
    function that the kernel calls.
    """
    reached, waiting = set(), [module]
    while waiting:
        if (name := waiting.pop()) not in reached:
            reached.add(name)
            waiting += [found.decode() for found in _IMPORTED.findall(_source(name))]
    texts = [_source(name) for name in sorted(reached)]
    compiled = [t for t in texts if b"core.jit import" in t or b"(NamedTuple)" in t]
    code = b"".join([_source("core.jit"), _source(module), *compiled])
    return _hash(hashlib.sha256(code).digest(), _platform())


class KernelCache(caching.NullCache):  # type: ignore[misc]
    """One file for each specialisation, so that processes never write over each other's.

    Files are named by content and not by path, so that every copy of one source shares them.
    """

    def __init__(self, function: Any) -> None:
        # The source is read now, since an upgrade may replace it before the first call.
        if (module := function.__module__.removeprefix("app.engine.")) != function.__module__:
            version = digest(module)
        else:
            version = _hash(inspect.getsource(function), _platform())
        self._folder = Path(CACHE_FOLDER or os.devnull, f"{module}-{version}")
        self._name = function.__qualname__

    def _file(self, signature: Any) -> Path:
        arguments = map(str, sigutils.normalize_signature(signature)[0])
        return self._folder / f"{self._name}-{_hash(*arguments)}.nbc"

    @contextmanager
    def one_compiler(self, signature: Any, wait: bool) -> Iterator[None]:
        """Until a specialisation is on disk, processes take turns in the block."""
        with ExitStack() as stack:
            with suppress(OSError):
                if not (path := self._file(signature)).exists():
                    self._folder.mkdir(parents=True, exist_ok=True)
                    lock = stack.enter_context(path.with_suffix(".lock").open("w"))
                    try:
                        fcntl.flock(lock, fcntl.LOCK_EX | (0 if wait else fcntl.LOCK_NB))
                    except BlockingIOError:
                        raise BeingCompiled from None
            yield

    def load_overload(self, signature: Any, context: Any) -> Any:
        context.refresh()
        try:
            data = self._file(signature).read_bytes()
        except OSError:
            return None
        checksum, data = data[:_CHECKSUM_BYTES], data[_CHECKSUM_BYTES:]
        # The file was not synced, and machine code with a hole in it would load and crash.
        if hashlib.sha256(data).digest() != checksum:
            return None
        return compiler.CompileResult._rebuild(context, *serialize.loads(data))

    def save_overload(self, signature: Any, compiled: Any) -> None:
        if compiled.library.has_dynamic_globals:
            return _faults.append(f"{self._name} holds addresses of this process")
        data, path = serialize.dumps(compiled._reduce()), self._file(signature)
        partial = path.with_suffix(f".{secrets.token_hex(8)}")
        try:
            self._folder.mkdir(parents=True, exist_ok=True)
            partial.write_bytes(hashlib.sha256(data).digest() + data)
            partial.replace(path)
        except OSError as error:
            _faults.append(error.strerror or type(error).__name__)
            with suppress(OSError):
                partial.unlink()
