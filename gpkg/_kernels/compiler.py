"""How kernels are compiled."""

from collections.abc import Callable
from contextlib import suppress
from typing import Any, TypeVar, cast

import numba
from numba.extending import overload, register_jitable

from gpkg._kernels.cache import KernelCache

Function = TypeVar("Function", bound=Callable[..., Any])

# Sums may be reordered, so that loops vectorise; NaN and infinity keep their meaning.
_OPTIONS = {"fastmath": {"reassoc", "contract", "nsz", "arcp"}, "error_model": "numpy"}


def kernel(function: Function) -> Function:
    """Compile a function on its first call, release the GIL in it, and cache it on disk."""
    compiled = numba.njit(nogil=True, no_cfunc_wrapper=True, **_OPTIONS)(function)
    with suppress(RuntimeError, OSError):  # with nowhere to write, each process compiles afresh
        compiled._cache = KernelCache(function)
    return cast(Function, compiled)


def helper(function: Function) -> Function:
    """Compile a function into the kernels that call it. Called from Python, it stays Python."""
    return cast(Function, register_jitable(no_cfunc_wrapper=True, **_OPTIONS)(function))


def in_kernels(generic: Callable[..., Any], version: Callable[..., Any]) -> None:
    """In kernels, let `generic` run this version, which has the same parameters."""
    overload(generic, jit_options=_OPTIONS, strict=False)(lambda *_: version)


def by_first_type(generic: Callable[..., Any], versions: dict[type, Callable[..., Any]]) -> None:
    """In kernels, let `generic` run the version for the NamedTuple class of its first argument.

    Only the versions in use are compiled, and unlike a function argument this can be cached.
    """

    def choose(first: Any, *_: Any) -> Callable[..., Any]:
        return versions[first.instance_class]

    overload(generic, jit_options=_OPTIONS, strict=False)(choose)
