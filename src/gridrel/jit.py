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
Bundle = TypeVar("Bundle")
Array = Any  # a NumPy array when compiled, and a list, which Python indexes faster, when not

_unregistered: list[tuple[Callable[..., Any], bool]] = []
_compiled: dict[Callable[..., Any], Any] = {}
_lock = threading.Lock()
_OPTIONS = {"_nrt": False, "error_model": "numpy"}


def kernel(function: Function) -> Function:
    """Mark a function that other kernels call."""
    _unregistered.append((function, False))
    return function


def inline(function: Function) -> Function:
    """Mark a small kernel that is compiled into its callers."""
    _unregistered.append((function, True))
    return function


def lean(bundle: Bundle) -> Bundle:
    """In compiled code, the named tuple with bare pointers for its arrays: those are far cheaper to pass on.

    A pointer has no length, and takes no negative index.
    """
    return bundle


def is_loaded(function: Callable[..., Any]) -> bool:
    """Whether this process already holds a kernel's machine code."""
    return function in _compiled


def is_cached(function: Callable[..., Any]) -> bool:
    """Whether an earlier run has left a kernel's machine code in the usual place."""
    folder = Path(function.__code__.co_filename).with_name("__pycache__")
    return any(folder.glob(f"*{function.__name__}_{_digest(function)}*.nbi"))


def compiled(function: Function) -> Function:
    """The machine-code form of a kernel, cached on disk. It releases the GIL."""
    with _lock:
        if function not in _compiled:
            _compiled[function] = _compile(function)
        return cast(Function, _compiled[function])


@functools.cache
def _teach_numba_lean() -> None:
    from numba import types as numba_types
    from numba.core import cgutils
    from numba.extending import intrinsic, overload

    def pointers_of(_: Any, bundle: Any) -> Any:
        is_array = [isinstance(member, numba_types.Array) for member in bundle]
        members = [numba_types.CPointer(m.dtype) if array else m for m, array in zip(bundle, is_array, strict=True)]
        result = numba_types.BaseTuple.from_types(members, bundle.instance_class)

        def generate(context: Any, builder: Any, _: Any, arguments: Any) -> Any:
            values = cgutils.unpack_tuple(builder, arguments[0])
            for index, member in enumerate(bundle):
                if is_array[index]:
                    values[index] = context.make_array(member)(context, builder, values[index]).data
            return context.make_tuple(builder, result, values)

        return result(bundle), generate

    pointers = intrinsic(pointers_of)
    overload(lean, jit_options={"_nrt": False}, strict=False)(lambda bundle: lambda bundle: pointers(bundle))


def _compile(function: Callable[..., Any]) -> Any:
    import numba
    from numba.extending import register_jitable

    _teach_numba_lean()
    while _unregistered:
        callee, small = _unregistered.pop()
        register_jitable(forceinline=small, no_cpython_wrapper=True, no_cfunc_wrapper=True, **_OPTIONS)(callee)
    # Numba's cache watches one file only, so the name carries a digest of all that the kernel may call.
    entry = types.FunctionType(function.__code__, function.__globals__, function.__name__)
    entry.__qualname__ = f"{function.__name__}_{_digest(function)}"
    options = {"nogil": True, "no_cfunc_wrapper": True, **_OPTIONS}
    try:
        return numba.njit(cache=True, **options)(entry)
    except RuntimeError:  # no folder can be written to: compile on every run
        return numba.njit(**options)(entry)


@functools.cache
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
