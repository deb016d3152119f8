"""How kernels are compiled.

Numba would optimise each function and make machine code of it, and do so again in every caller.
Here only a kernel that Python calls goes through LLVM, with all that it uses, which takes less
than half the time.
"""

import inspect
from collections.abc import Callable
from contextlib import suppress
from functools import cache, wraps
from typing import Any, TypeVar, cast

import numba
from numba import types
from numba.core import codegen, compiler, cpu_options, registry
from numba.core.typing import templates
from numba.extending import lower_builtin

from gpkg._kernels.cache import KernelCache

Function = TypeVar("Function", bound=Callable[..., Any])
# From the types of a call's arguments to its signature and the function that builds its code.
Lowering = Callable[..., tuple[Any, Callable[..., Any]]]

# Sums may be reordered, so that loops vectorise; NaN and infinity keep their meaning.
_FASTMATH = {"reassoc", "contract", "nsz", "arcp"}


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
    options = {"fastmath": _FASTMATH, "error_model": "numpy"}
    compiled = numba.njit(nogil=True, no_cfunc_wrapper=True, **options)(function)
    with suppress(RuntimeError, OSError):  # with nowhere to write, each process compiles afresh
        compiled._cache = KernelCache(function)

    @wraps(function)
    def call(*arguments: Any) -> Any:
        return compiled(*arguments)

    vars(call).update(compiled=compiled, allocates=allocates)
    in_kernels(call, call)
    return cast(Function, call)


class _Unoptimised(codegen.JITCodeLibrary):  # type: ignore[misc]
    """Code that is only ever linked into a caller."""

    def _optimize_functions(self, module: Any) -> None:
        module.data_layout = self._codegen._data_layout

    def _optimize_final_module(self) -> None:
        pass

    def _finalize_final_module(self) -> None:
        self._finalized = True


@cache
def _calling(function: Any, kinds: Any) -> tuple[Any, Callable[..., Any]]:
    allocates, function = getattr(function, "allocates", True), inspect.unwrap(function)
    flags, target = compiler.Flags(), registry.cpu_target
    flags.no_compile = flags.no_cpython_wrapper = flags.no_cfunc_wrapper = flags.no_rewrites = True
    flags.nrt, flags.error_model = allocates, "numpy"
    flags.fastmath = cpu_options.FastMathOptions(_FASTMATH)
    library = _Unoptimised(target.target_context.codegen(), function.__name__)
    callee = compiler.compile_extra(
        target.typing_context, target.target_context, function, kinds, None, flags, {}, library
    )

    def build(context: Any, builder: Any, signature: Any, values: Any) -> Any:
        context.add_linking_libs([library])
        return context.call_internal(builder, callee.fndesc, signature, values)

    return callee.signature, build
