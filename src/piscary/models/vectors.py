"""Arithmetic on a run of places in a record's array, done on the whole array at once.

Compiled code masks the other places and works on several at a time. Left to find that itself, the
compiler splits such a short loop in two and adds up each part, which takes twice as long. The
plain functions say what is computed, and are what runs when the compiler is turned off.
"""

import functools
from collections.abc import Callable
from typing import Any

from llvmlite import ir
from numba import types
from numba.extending import lower_builtin, type_callable

_LANES = 8
_PLACE, _INDEX = ir.IntType(8), ir.IntType(32)


def sum_between(values: Any, first: int, stop: int) -> Any:
    return values[first:stop].sum()


def dot_between(values: Any, weights: Any, first: int, stop: int) -> Any:
    return (values[first:stop] * weights[first:stop]).sum()


def scale_between(values: Any, factor: float, first: int, stop: int) -> None:
    values[first:stop] *= factor


class _Run:
    """Writes the instructions for one call. Arrays are handled ``_LANES`` places at a time."""

    def __init__(self, context: Any, builder: Any, signature: Any, arguments: Any) -> None:
        self._context, self.builder = context, builder
        self._arguments = list(zip(signature.args, arguments, strict=True))
        size = signature.args[0].nitems
        if size % _LANES or size >= 2 ** (_PLACE.width - 1):
            raise TypeError(f"expected a multiple of {_LANES} places, up to 120; found {size}")
        first, stop = (builder.trunc(self._cast(each, types.int64), _PLACE) for each in (-2, -1))
        places = ir.Constant(ir.VectorType(_PLACE, size), list(range(size)))
        inside = builder.and_(
            builder.icmp_signed(">=", places, self._repeated(first, size)),
            builder.icmp_signed("<", places, self._repeated(stop, size)),
        )
        self._masks = [self._taken(inside, range(at, at + _LANES)) for at in range(0, size, _LANES)]

    def _cast(self, argument: int, kind: Any) -> Any:
        own, value = self._arguments[argument]
        return self._context.cast(self.builder, value, own, kind)

    def _taken(self, vector: Any, places: Any) -> Any:
        order = ir.Constant(ir.VectorType(_INDEX, len(places)), list(places))
        return self.builder.shuffle_vector(vector, vector, order)

    def _repeated(self, value: Any, size: int) -> Any:
        empty = ir.Constant(ir.VectorType(value.type, size), None)
        return self._taken(self.builder.insert_element(empty, value, _INDEX(0)), [0] * size)

    def number(self, argument: int) -> Any:
        return self._repeated(self._cast(argument, types.float64), _LANES)

    def addresses(self, argument: int) -> list[Any]:
        kind, value = self._arguments[argument]
        data = self._context.make_array(kind)(self._context, self.builder, value).data
        start = self.builder.bitcast(data, ir.VectorType(ir.DoubleType(), _LANES).as_pointer())
        return [self.builder.gep(start, [_INDEX(each)]) for each in range(len(self._masks))]

    def loaded(self, argument: int) -> list[Any]:
        return [self.builder.load(each, align=8) for each in self.addresses(argument)]

    def chosen(self, inside: list[Any], outside: list[Any]) -> list[Any]:
        return list(map(self.builder.select, self._masks, inside, outside))

    def total(self, parts: list[Any]) -> Any:
        """The sum of the places in the run: in pairs, and in one order on every processor."""
        parts = self.chosen(parts, [ir.Constant(parts[0].type, None)] * len(parts))
        while len(parts) > 1:
            parts = [*parts[2:], self.builder.fadd(*parts[:2])]
        (whole,) = parts
        while half := whole.type.count // 2:
            halves = (self._taken(whole, range(at, at + half)) for at in (0, half))
            whole = self.builder.fadd(*halves)
        return self.builder.extract_element(whole, _INDEX(0))


def _compiles(plain: Callable[..., Any], result: Any, *kinds: Any) -> Callable[[Any], None]:
    """Give the instructions for ``plain``, whose arguments are of these kinds and then the run."""

    def register(write: Callable[[_Run], Any]) -> None:
        @functools.wraps(plain)  # Numba matches a call to these arguments.
        def typed(*_: Any) -> Any:
            return result

        type_callable(plain)(lambda _: typed)
        lower_builtin(plain, *kinds, types.Integer, types.Integer)(lambda *call: write(_Run(*call)))

    return register


@_compiles(sum_between, types.float64, types.NestedArray)
def _sum(run: _Run) -> Any:
    return run.total(run.loaded(0))


@_compiles(dot_between, types.float64, types.NestedArray, types.NestedArray)
def _dot(run: _Run) -> Any:
    return run.total(list(map(run.builder.fmul, run.loaded(0), run.loaded(1))))


@_compiles(scale_between, types.none, types.NestedArray, types.Float)
def _scale(run: _Run) -> Any:
    before, factor = run.loaded(0), run.number(1)
    after = run.chosen([run.builder.fmul(each, factor) for each in before], before)
    for address, values in zip(run.addresses(0), after, strict=True):
        run.builder.store(values, address, align=8)
