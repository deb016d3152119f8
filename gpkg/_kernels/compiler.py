"""How kernels are compiled and cached."""

import hashlib
from collections.abc import Callable
from pathlib import Path
from typing import Any, TypeVar, cast

import numba
from numba.extending import overload, register_jitable

Function = TypeVar("Function", bound=Callable[..., Any])

# Sums may be reordered, so that loops vectorise; NaN and infinity keep their meaning.
_OPTIONS = {"fastmath": {"reassoc", "contract", "nsz", "arcp"}, "error_model": "numpy"}
_SOURCES = b"".join(file.read_bytes() for file in sorted(Path(__file__).parent.glob("*.py")))
_DIGEST = hashlib.sha256(_SOURCES).hexdigest()[:10]


def kernel(function: Function) -> Function:
    """Compile a function on its first call, release the GIL in it, and cache it on disk."""
    # Numba names its cache after the function, and misses changes to callees in other files.
    function.__qualname__ += f"_{_DIGEST}"
    options = {"nogil": True, "no_cfunc_wrapper": True, **_OPTIONS}
    try:
        return cast(Function, numba.njit(cache=True, **options)(function))
    except RuntimeError:  # neither the install nor the user's cache folder is writable
        return cast(Function, numba.njit(**options)(function))


def helper(function: Function) -> Function:
    """Compile a function into the kernels that call it. Called from Python, it stays Python."""
    return cast(Function, register_jitable(no_cfunc_wrapper=True, **_OPTIONS)(function))


def by_first_type(generic: Callable[..., Any], versions: dict[type, Callable[..., Any]]) -> None:
    """In kernels, let `generic` run the version for the NamedTuple class of its first argument.

    Only the versions in use are compiled, and unlike a function argument this can be cached.
    """

    def choose(first: Any, *_: Any) -> Callable[..., Any]:
        return versions[first.instance_class]

    overload(generic, jit_options=_OPTIONS, strict=False)(choose)
