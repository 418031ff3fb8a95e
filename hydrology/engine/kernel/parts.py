"""A Numba pipeline for functions that only compiled code calls.

Numba optimises each function with all that it calls, and makes machine code of that, so a deep kernel is built again
at every level. Here a function stays LLVM code, and only its entry point is built, which halves the time. This leans
on Numba's inner workings, so a release of Numba that it was not tried with gets the ordinary pipeline.
"""

from typing import Any

import numba
from numba.core.codegen import JITCodeLibrary
from numba.core.compiler import Compiler

_TRIED_WITH = ((0, 68),)


class _Codegen:
    """Numba's own, but there is no machine code that could be told of its environment."""

    def __init__(self, codegen: Any) -> None:
        self._codegen = codegen

    def __getattr__(self, name: str) -> Any:
        return getattr(self._codegen, name)

    def set_env(self, name: str, environment: Any) -> None:
        pass


class _Unbuilt(JITCodeLibrary):  # type: ignore[misc]
    @property
    def codegen(self) -> _Codegen:
        return _Codegen(self._codegen)

    def _optimize_final_module(self) -> None:
        pass

    def _finalize_final_module(self) -> None:
        self._finalized = True


class _PartCompiler(Compiler):  # type: ignore[misc]
    def compile_extra(self, function: Any) -> Any:
        self.state.library = _Unbuilt(self.state.targetctx.codegen(), function.__qualname__)
        return super().compile_extra(function)


PIPELINE = _PartCompiler if numba.version_info.short in _TRIED_WITH else Compiler
