"""A Numba pipeline for functions that only other compiled functions call.

Numba would optimise each of them, with all that it calls, and turn it into machine code that never
runs. Leaving that to the kernel halves the wait for a first run. It takes private names; if they
go, the usual pipeline is used.
"""

from typing import Any

from numba.core import codegen, compiler

_OVERRIDDEN = ("_optimize_functions", "_optimize_final_module", "_finalize_final_module")


class _WithoutEnvironment:
    """The code generator, for a function that has no address at which to keep one."""

    def __init__(self, generator: Any) -> None:
        self._generator = generator

    def set_env(self, *_: object) -> None:
        pass

    def __getattr__(self, name: str) -> Any:
        return getattr(self._generator, name)


class _Library(codegen.JITCodeLibrary):  # type: ignore[misc]
    @property
    def codegen(self) -> Any:
        return _WithoutEnvironment(super().codegen)

    def _optimize_functions(self, _: object) -> None:
        pass

    def _optimize_final_module(self) -> None:
        pass

    def _finalize_final_module(self) -> None:
        self._finalized = True


class _Pipeline(compiler.Compiler):  # type: ignore[misc]
    def compile_extra(self, function: Any) -> Any:
        self.state.library = _Library(self.state.targetctx.codegen(), function.__qualname__)
        return super().compile_extra(function)


_is_known = all(hasattr(codegen.JITCodeLibrary, name) for name in _OVERRIDDEN)
PIPELINE = _Pipeline if _is_known else compiler.Compiler
