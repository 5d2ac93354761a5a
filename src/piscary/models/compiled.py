"""How inner loops are compiled: cached on disk, free of the GIL, and announced the first time."""

from collections.abc import Callable
from typing import Any, TypeVar, cast

import numba
from numba.core import event

from piscary.models import compilation
from piscary.models.compile_cache import cache_for
from piscary.models.pipelines import FOR_KERNELS, FOR_STEPS

F = TypeVar("F", bound=Callable[..., Any])

# Kernels allocate nothing, so they can do without reference counts, over which threads contend.
# "contract" lets a product and a sum be one instruction, rounded once.
_OPTIONS = {"error_model": "numpy", "_nrt": False, "fastmath": {"contract"}}
_INNER = {
    **_OPTIONS,
    "no_cpython_wrapper": True,
    "no_cfunc_wrapper": True,
    "pipeline_class": FOR_STEPS,
}


def step(function: F) -> F:
    """Compile a function that only other compiled functions call. It may not create arrays."""
    # Unless told not to, it would be inlined wherever its first caller is.
    return cast(F, numba.njit(forceinline=False, **_INNER)(function))


def inlined(function: F) -> F:
    """As ``step``, for a small function in the innermost loops."""
    return cast(F, numba.njit(forceinline=True, **_INNER)(function))


def viewing(function: F) -> F:
    """As ``inlined``, for a function that returns part of an array."""
    return cast(F, numba.njit(inline="always", **_INNER)(function))


def kernel(function: F) -> F:
    """Compile a function that Python calls. It may not create arrays."""
    if numba.config.DISABLE_JIT:
        return function
    cache = cache_for(function)
    compiled = numba.njit(
        nogil=True, no_cfunc_wrapper=True, pipeline_class=FOR_KERNELS, **_OPTIONS
    )(function)
    compiled._cache = cache  # Numba has no public way to give a function another cache.
    return cast(F, compiled)


class _Announcer(event.Listener):  # type: ignore[misc]
    def on_start(self, _: object) -> None:
        compilation.announce()

    def on_end(self, _: object) -> None:
        pass


event.register("numba:compile", _Announcer())
