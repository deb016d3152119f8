"""The decorators that make kernels, and the functions that kernels call."""

import inspect
from collections.abc import Callable
from contextlib import suppress
from functools import cache, wraps
from typing import Any, TypeVar, cast

from numba import types
from numba.core.typing import templates
from numba.extending import lower_builtin

from gpkg._kernels.cache import KernelCache
from gpkg._kernels.pipeline import compile_part, dispatcher

Function = TypeVar("Function", bound=Callable[..., Any])
# From the types of a call's arguments to its signature and the function that builds its code.
Lowering = Callable[..., tuple[Any, Callable[..., Any]]]


def kernel(function: Function) -> Function:
    """Compile a function on its first call, release the GIL in it, and cache it on disk."""
    return _callable_from_python(function, allocates=True)


def leaf(function: Function) -> Function:
    """A kernel that makes no array and returns none. It counts no references, which saves time."""
    return _callable_from_python(function, allocates=False)


def helper(function: Function) -> Function:
    """Compile a function into the kernels that call it. Called from Python, it stays Python."""
    in_kernels(function, function)
    return function


def inlined(function: Function) -> Function:
    """A helper that is no more than its body: it makes no array, and is never a call."""
    vars(function).update(allocates=False, is_inlined=True)
    return helper(function)


def in_kernels(generic: Callable[..., Any], version: Callable[..., Any]) -> None:
    """In kernels, let `generic` run this version, which has the same parameters."""
    built_by(generic)(lambda *kinds: _calling(version, kinds))


def by_first_type(
    generic: Callable[..., Any],
    versions: dict[type, Callable[..., Any]],
    otherwise: Callable[..., Any] | None = None,
) -> None:
    """In kernels, let `generic` run the version for the NamedTuple class of its first argument.

    Only the versions in use are compiled, and unlike a function argument this can be cached.
    """
    built_by(generic)(
        lambda *kinds: _calling(versions.get(kinds[0].instance_class, otherwise), kinds)
    )


def by_last_type(
    generic: Callable[..., Any],
    versions: dict[type, Callable[..., Any]],
    otherwise: Callable[..., Any],
) -> None:
    """Like `by_first_type`, for a last argument that need not be a NamedTuple."""
    built_by(generic)(
        lambda *kinds: _calling(
            versions.get(getattr(kinds[-1], "instance_class", object), otherwise), kinds
        )
    )


def built_by(generic: Callable[..., Any]) -> Callable[[Lowering], Lowering]:
    """In kernels, let `generic` be the LLVM code that the decorated function builds."""

    def register(lowering: Lowering) -> Lowering:
        lowered = cache(lowering)

        class Typing(templates.AbstractTemplate):  # type: ignore[misc]
            def generic(self, kinds: Any, _: Any) -> Any:
                return lowered(*map(types.unliteral, kinds))[0]

        Typing.key = generic
        templates.infer_global(generic, types.Function(Typing))
        lower_builtin(generic, types.VarArg(types.Any))(
            lambda context, builder, signature, values: lowered(*signature.args)[1](
                context, builder, signature, values
            )
        )
        return lowering

    return register


def intrinsic(lowering: Lowering) -> Callable[..., Any]:
    """A function that works only in kernels, as the LLVM code that `lowering` builds."""

    def generic(*_: Any) -> Any:
        raise TypeError(f"{lowering.__name__} works only in kernels.")

    built_by(generic)(lowering)
    return wraps(lowering)(generic)


def _callable_from_python(function: Function, allocates: bool) -> Function:
    compiled = dispatcher(function)
    with suppress(RuntimeError, OSError):  # with nowhere to write, each process compiles afresh
        compiled._cache = KernelCache(function)

    @wraps(function)
    def call(*arguments: Any) -> Any:
        return compiled(*arguments)

    vars(call).update(compiled=compiled, allocates=allocates)
    in_kernels(call, call)
    return cast(Function, call)


@cache
def _calling(function: Any, kinds: Any) -> tuple[Any, Callable[..., Any]]:
    allocates, function = getattr(function, "allocates", True), inspect.unwrap(function)
    callee = compile_part(function, kinds, allocates, getattr(function, "is_inlined", False))

    def build(context: Any, builder: Any, signature: Any, values: Any) -> Any:
        context.add_linking_libs(callee.library.parts)
        return context.call_internal(builder, callee.fndesc, signature, values)

    return callee.signature, build
