"""How functions become machine code."""

from collections.abc import Callable, Iterator
from contextlib import contextmanager
from contextvars import ContextVar
from typing import Any, TypeVar, cast

from numba import extending, types
from numba.core.compiler_lock import global_compiler_lock
from numba.core.registry import CPUDispatcher

from app.engine.core.kernel_cache import KernelCache

_Function = TypeVar("_Function", bound=Callable[..., Any])

# There is no `fastmath`: the kernels rely on infinities.
_OPTIONS = {"nopython": True, "error_model": "numpy", "no_cfunc_wrapper": True}
_waits = ContextVar("waits", default=True)


def _usual(given: Any) -> Any:
    """The type to compile a function for, when a kernel passes it this one.

    Numba would compile it once for an index read from an int32 array, once for an int64, and once
    for the 0 that a counter starts from. Other constants keep code of their own: loops unroll.
    """
    if isinstance(given, types.IntegerLiteral):
        return given if given.literal_value else types.int64
    if isinstance(given, types.Integer) and given.signed:
        return types.int64
    if isinstance(given, types.Tuple):
        return types.Tuple.from_types([_usual(each) for each in given])
    return given


class _Compiled(CPUDispatcher):  # type: ignore[misc]
    def get_call_template(self, args: Any, kws: Any) -> Any:
        return super().get_call_template(tuple(map(_usual, args)), kws)


class _Kernel(_Compiled):
    def __init__(self, function: Any, *args: Any, **kwargs: Any) -> None:
        super().__init__(function, *args, **kwargs)
        self._cache = KernelCache(function)

    def compile(self, signature: Any) -> Any:
        # Numba cannot be left in the middle of a caller, so for a callee it always waits.
        wait = _waits.get() or global_compiler_lock.is_locked()
        # In this order, or two threads could each hold the lock that the other needs.
        with global_compiler_lock, self._cache.one_compiler(signature, wait):
            return super().compile(signature)


@contextmanager
def without_waiting() -> Iterator[None]:
    """In the block, calling a kernel that another process is compiling raises `BeingCompiled`."""
    token = _waits.set(False)
    try:
        yield
    finally:
        _waits.reset(token)


def kernel(function: _Function) -> _Function:
    """Compile a function that Python calls. It is cached on disk, and runs without the GIL."""
    return cast(_Function, _Kernel(function, targetoptions=_OPTIONS | {"nogil": True}))


def inline(function: _Function) -> _Function:
    """Compile a function that only kernels call, and that allocates nothing, into its callers."""
    return subroutine(function, forceinline=True)


def subroutine(function: _Function, *, forceinline: bool = False) -> _Function:
    """The same, but kept in one piece: a long function with many callers compiles sooner."""
    options = {
        "forceinline": forceinline,
        "no_cpython_wrapper": True,
        "_nrt": False,  # no reference counting on the arrays that it is passed
    }
    return cast(_Function, _Compiled(function, targetoptions=_OPTIONS | options))


def intrinsic(function: Callable[..., Any]) -> Callable[..., Any]:
    """Declare a function that writes its own LLVM code."""
    return cast(Callable[..., Any], extending.intrinsic(function))
