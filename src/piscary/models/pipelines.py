"""Numba pipelines that leave all linking and optimising to the kernel, which does each once.

Numba would link every function with all that it calls, optimise that twice, and turn it into
machine code that never runs. This halves the wait for a first run, and the kernel is quicker for
being optimised whole. It takes private names; if they go, the usual pipeline is used.
"""

import graphlib
from typing import Any

from llvmlite import binding
from numba.core import codegen, compiler, registry

_OVERRIDDEN = ("_optimize_functions", "_optimize_final_module", "_finalize_final_module")
_NEEDLESS = ("NopythonRewrites", "InlineClosureLikes", "InlineOverloads")
"""Passes for array expressions and closures, which kernels do not have."""


class _WithoutEnvironment:
    """The code generator, for a function that has no address at which to keep one."""

    def __init__(self, generator: Any) -> None:
        self._generator = generator

    def set_env(self, *_: object) -> None:
        pass

    def __getattr__(self, name: str) -> Any:
        return getattr(self._generator, name)


class _Library(codegen.JITCodeLibrary):  # type: ignore[misc]
    """One function's code, with a note of the functions that it calls."""

    def __init__(self, generator: Any, name: str) -> None:
        super().__init__(generator, name)
        self.callees: list[Any] = []

    def add_linking_library(self, library: Any) -> None:
        self.callees.append(library)

    def _optimize_functions(self, _: object) -> None:
        pass

    def _pass_builder(self) -> Any:
        options = binding.create_pipeline_tuning_options(speed_level=2)
        options.loop_vectorization = True
        # Most loops are over a few cohorts or slices, so unrolling would only add to the wait.
        options.loop_unrolling = options.loop_interleaving = False
        return binding.create_pass_builder(self._codegen._tm, options)


class _StepLibrary(_Library):
    @property
    def codegen(self) -> Any:
        return _WithoutEnvironment(super().codegen)

    def _optimize_final_module(self) -> None:
        """Tidy it once, before copies of it go into every kernel and caller."""
        passes = binding.create_new_module_pass_manager()
        if not hasattr(passes, "add_sroa_pass"):  # As in llvmlite 0.44.
            return
        passes.add_sroa_pass()
        passes.add_instruction_combine_pass()
        passes.add_simplify_cfg_pass()
        passes.run(self._final_module, self._pass_builder())

    def _finalize_final_module(self) -> None:
        self._finalized = True


class _KernelLibrary(_Library):
    def __init__(self, generator: Any, name: str) -> None:
        super().__init__(generator, name)
        self.enable_object_caching()

    def finalize(self) -> None:
        calls, due = {}, list(self.callees)
        while due:
            if (library := due.pop()) not in calls:
                calls[library] = getattr(library, "callees", [])
                due += calls[library]
        # Callers come first, since the linker drops a function that nothing yet calls.
        for library in reversed(list(graphlib.TopologicalSorter(calls).static_order())):
            codegen.JITCodeLibrary.add_linking_library(self, library)
        super().finalize()

    def _optimize_final_module(self) -> None:
        # Once a function is private, the parts of its arrays that it never reads are not passed.
        for function in self._final_module.functions:
            if function.linkage == binding.Linkage.linkonce_odr:
                function.linkage = binding.Linkage.internal
        builder = self._pass_builder()
        builder.getModulePassManager().run(self._final_module, builder)


class _Types(tuple[Any, ...]):
    """Each pass notes its function's argument types as text, and a record's runs to pages."""

    def __str__(self) -> str:
        return "(...)"


def _pipeline(library: type[_Library]) -> Any:
    class Pipeline(compiler.Compiler):  # type: ignore[misc]
        def compile_extra(self, function: Any) -> Any:
            self.state.library = library(self.state.targetctx.codegen(), function.__qualname__)
            self.state.args = _Types(self.state.args)
            return super().compile_extra(function)

        def define_pipelines(self) -> Any:
            (manager,) = super().define_pipelines()
            manager.passes = [each for each in manager.passes if each[0].__name__ not in _NEEDLESS]
            manager.finalize()
            return [manager]

    is_known = all(hasattr(codegen.JITCodeLibrary, name) for name in _OVERRIDDEN)
    has_machine = hasattr(registry.cpu_target.target_context.codegen(), "_tm")
    return Pipeline if is_known and has_machine else compiler.Compiler


FOR_STEPS, FOR_KERNELS = _pipeline(_StepLibrary), _pipeline(_KernelLibrary)
