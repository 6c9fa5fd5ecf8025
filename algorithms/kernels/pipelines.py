"""Makes Numba compile and load the kernels about three times as fast as it would by itself.

This overrides methods that Numba does not document. If it renames them, they are no longer
called, and all is slow again but still right. If it renames what they use, compiling fails at
once, in every test.
"""

import copy
from typing import Any

from llvmlite import binding as llvm
from numba.core import caching, codegen, compiler


class _HelperLibrary(codegen.JITCodeLibrary):  # type: ignore[misc]
    """Numba optimises and assembles a function anew at every depth. Only kernels ever run."""

    def _optimize_final_module(self) -> None:
        self._shared_module = self._final_module.clone()  # what callers link in
        for module, linkage in (
            (self._shared_module, "linkonce_odr"),
            (self._final_module, "available_externally"),
        ):
            for function in module.functions:
                if not function.is_declaration:
                    function.linkage = linkage


class _KernelLibrary(codegen.JITCodeLibrary):  # type: ignore[misc]
    """Long loops are written in vectors already, and the rest are too short to gain by them."""

    def _optimize_final_module(self) -> None:
        tuning = llvm.create_pipeline_tuning_options(speed_level=3)
        tuning.loop_vectorization = tuning.loop_interleaving = tuning.loop_unrolling = False
        builder = llvm.create_pass_builder(self.codegen._tm, tuning)
        builder.getModulePassManager().run(self._final_module, builder)


class HelperCompiler(compiler.Compiler):  # type: ignore[misc]
    library_class: Any = _HelperLibrary

    def define_pipelines(self) -> Any:
        self.state.library = self.library_class(self.state.targetctx.codegen(), "mqap")
        self.state.library.enable_object_caching()
        return super().define_pipelines()


class KernelCompiler(HelperCompiler):
    library_class = _KernelLibrary


class QuickCache(caching.FunctionCache):  # type: ignore[misc]
    """Loading needs none of the NumPy and SciPy support that `refresh` imports for compiling."""

    def load_overload(self, signature: Any, context: Any) -> Any:
        unrefreshed = copy.copy(context)
        unrefreshed.refresh = lambda: None
        return super().load_overload(signature, unrefreshed)
