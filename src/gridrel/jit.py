"""Kernels: plain loops over arrays that run as Python on small input and compiled on large.

Numba takes about a second to start, so nothing imports it until `compiled` is called.
A kernel allocates nothing: its caller passes in every array. That lets Numba leave out reference
counting, which would otherwise cost more than the work.
"""

import functools
import hashlib
import threading
import types
from collections.abc import Callable
from pathlib import Path
from typing import Any, TypeVar, cast

import numpy as np

Function = TypeVar("Function", bound=Callable[..., Any])
Array = Any  # a NumPy array when compiled, and a list, which Python indexes faster, when not

_unregistered: list[tuple[Callable[..., Any], bool]] = []
_lock = threading.Lock()


def kernel(function: Function) -> Function:
    """Mark a function that other kernels call."""
    _unregistered.append((function, False))
    return function


def inline(function: Function) -> Function:
    """Mark a small kernel that is compiled into its callers."""
    _unregistered.append((function, True))
    return function


def compiled(function: Function) -> Function:
    """The machine-code form of a kernel, cached on disk. It releases the GIL."""
    with _lock:
        return cast(Function, _compile(function))


@functools.cache
def _compile(function: Callable[..., Any]) -> Any:
    import numba
    from numba.extending import register_jitable

    while _unregistered:
        callee, small = _unregistered.pop()
        register_jitable(_nrt=False, forceinline=small, error_model="numpy")(callee)
    # Numba's cache watches one file only, so the name carries a digest of all that the kernel may call.
    entry = types.FunctionType(function.__code__, function.__globals__, function.__name__)
    entry.__qualname__ = f"{function.__name__}_{_digest(function)}"
    options = {"nogil": True, "_nrt": False, "error_model": "numpy"}
    try:
        return numba.njit(cache=True, **options)(entry)
    except RuntimeError:  # no folder can be written to: compile on every run
        return numba.njit(**options)(entry)


def _digest(function: Callable[..., Any]) -> str:
    """A digest of the source files of a kernel, and of the project's functions and classes that it names."""
    files, seen, waiting = set(), set(), [function]
    while waiting:
        current = waiting.pop()
        files.add(current.__code__.co_filename)
        for name, named in current.__globals__.items():
            if not str(getattr(named, "__module__", "")).startswith("gridrel") or id(named) in seen:
                continue
            if isinstance(named, types.FunctionType) and name in current.__code__.co_names:
                seen.add(id(named))
                waiting.append(named)
            elif isinstance(named, type):
                files.add(str(Path(__file__).parents[1].joinpath(*named.__module__.split("."))) + ".py")
    sources = b"".join(Path(file).read_bytes() for file in sorted(files) if Path(file).is_file())
    return hashlib.sha256(sources).hexdigest()[:12]


def as_lists(value: Any) -> Any:
    """An array, or a named tuple of them, in the form that interpreted kernels index fastest."""
    if isinstance(value, np.ndarray):
        return value.tolist()
    if isinstance(value, tuple) and hasattr(value, "_fields"):
        return type(value)(*map(as_lists, value))
    return value
