"""Numba's compiler, less the work that our kernels do not need.

Numba would optimise each function and make machine code of it, and do so again in every caller.
Here only a kernel that Python calls goes through LLVM, with all that it uses.
"""

import gc
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from typing import Any

import numba
from llvmlite import binding
from numba.core import codegen, compiler, compiler_machinery, cpu_options, registry, typed_passes

from gpkg._kernels.lowering import Lower

# Sums may be reordered, so that loops vectorise; NaN and infinity keep their meaning.
_FASTMATH = {"reassoc", "contract", "nsz", "arcp"}
# A higher level makes our loops no faster.
_OPTIMISATION = 2
# These serve features of Python that no kernel uses.
_IDLE_PASSES = {
    "WithLifting",
    "InlineClosureLikes",
    "RewriteSemanticConstants",
    "DeadBranchPrune",
    "MakeFunctionToJitFunction",
    "InlineInlinables",
    "FindLiterallyCalls",
    "LiteralUnroll",
    "LiteralPropagationSubPipelinePass",
    "InlineOverloads",
    "NopythonRewrites",
}


def dispatcher(function: Callable[..., Any]) -> Any:
    """The function for Python to call, compiled for each new set of types."""
    compiled = numba.njit(
        function,
        nogil=True,
        no_cfunc_wrapper=True,
        fastmath=_FASTMATH,
        error_model="numpy",
        pipeline_class=_Pipeline,
    )
    compiled.compile = _not_collecting()(compiled.compile)
    return compiled


def compile_part(function: Any, kinds: Any, allocates: bool, is_inlined: bool) -> Any:
    """Numba's result for a function that only kernels call. Its library lists its `parts`."""
    flags, target = _Flags(), registry.cpu_target
    flags.no_compile = flags.no_cpython_wrapper = flags.no_cfunc_wrapper = True
    flags.nrt, flags.forceinline, flags.error_model = allocates, is_inlined, "numpy"
    flags.fastmath = cpu_options.FastMathOptions(_FASTMATH)
    library = _Part(target.target_context.codegen(), function.__name__)
    contexts = target.typing_context, target.target_context
    return _Pipeline(*contexts, library, kinds, None, flags, {}).compile_extra(function)


@contextmanager
def _not_collecting() -> Iterator[None]:
    """The compiler makes millions of objects, and searching them for garbage is a tenth of it."""
    was_collecting = gc.isenabled()
    gc.disable()
    try:
        yield
    finally:
        if was_collecting:
            gc.enable()


class _Flags(compiler.Flags):  # type: ignore[misc]
    """Numba compares flags for each operator that it types. Only two of ours ever differ."""

    def values(self) -> dict[str, Any]:
        return {"nrt": self.nrt, "forceinline": self.forceinline}


@compiler_machinery.register_pass(mutates_CFG=True, analysis_only=False)
class _Lowering(typed_passes.NativeLowering):  # type: ignore[misc]
    _name, lowering_class = "gpkg_lowering", Lower


class _Pipeline(compiler.CompilerBase):  # type: ignore[misc]
    def define_pipelines(self) -> list[Any]:
        state = self.state
        if state.library is None:
            state.library = _Whole(state.targetctx.codegen(), state.func_id.func_qualname)
            state.library.enable_object_caching()
        manager = compiler.DefaultPassBuilder.define_nopython_pipeline(state)
        manager.passes[:] = [
            (_Lowering if step is typed_passes.NativeLowering else step, name)
            for step, name in manager.passes
            if step.__name__ not in _IDLE_PASSES
        ]
        manager.finalize()
        return [manager]


class _Library(codegen.JITCodeLibrary):  # type: ignore[misc]
    """Its functions are not optimised one by one."""

    def _optimize_functions(self, module: Any) -> None:
        module.data_layout = self._codegen._data_layout


class _Whole(_Library):
    """A kernel with its parts. Only it can call them, so LLVM may drop their unused arguments."""

    def _optimize_final_module(self) -> None:
        parts = {name for part in self._linking_libraries for name in getattr(part, "names", ())}
        defined = _defined(self._final_module)
        # Where some loops are in lanes, the others are too short to gain by being vectorised.
        is_in_lanes = any(b"optsize" in b" ".join(each.attributes) for each in defined)
        for function in defined:
            if function.name in parts:
                function.linkage = binding.Linkage.internal
        passes, builder = self._codegen._module_pass_manager(
            opt=_OPTIMISATION, loop_vectorize=not is_in_lanes
        )
        passes.run(self._final_module, builder)


class _Part(_Library):
    """Code that is only ever linked into a kernel."""

    @property
    def parts(self) -> list[Any]:
        """This library and all that it needs, each after one that calls it."""
        return [self, *self._linking_libraries]

    def finalize(self) -> None:
        defined = _defined(self._final_module)
        for function in defined:
            function.linkage = binding.Linkage.linkonce_odr
        self.names = [function.name for function in defined]
        self._shared_module, self._finalized = self._final_module, True


def _defined(module: Any) -> list[Any]:
    return [function for function in module.functions if not function.is_declaration]
