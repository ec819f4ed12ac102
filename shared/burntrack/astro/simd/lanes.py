"""Eight numbers that a kernel treats as one, in the processor's vector registers.

numba vectorises only innermost loops over memory, which a recursion is not. Each lane rounds as a lone float does, on
any processor, so a result depends neither on its lane nor on its neighbours.
"""

import operator
from collections.abc import Callable
from typing import Any, Protocol, cast

from llvmlite import ir
from numba import types
from numba.core import cgutils
from numba.extending import intrinsic, lower_builtin, models, register_model, type_callable

from burntrack.arrays import Floats

WIDTH = 8


class Lanes(Protocol):
    """Exists in kernels only. A float beside it counts for every lane."""

    def __neg__(self) -> "Lanes": ...
    def __add__(self, other: "Lanes | float") -> "Lanes": ...
    def __radd__(self, other: float) -> "Lanes": ...
    def __sub__(self, other: "Lanes | float") -> "Lanes": ...
    def __rsub__(self, other: float) -> "Lanes": ...
    def __mul__(self, other: "Lanes | float") -> "Lanes": ...
    def __rmul__(self, other: float) -> "Lanes": ...
    def __truediv__(self, other: "Lanes | float") -> "Lanes": ...
    def __rtruediv__(self, other: float) -> "Lanes": ...


class _LanesType(types.Type):  # type: ignore[misc]
    def __init__(self) -> None:
        super().__init__(name="lanes")


_LANES = _LanesType()
_ROWS = types.Array(types.float64, 2, "C")
_VECTOR = ir.VectorType(ir.DoubleType(), WIDTH)
register_model(_LanesType)(lambda manager, kind: models.PrimitiveModel(manager, kind, _VECTOR))


def _as_vector(builder: Any, value: Any) -> Any:
    if value.type == _VECTOR:
        return value
    first = builder.insert_element(_VECTOR(None), value, ir.IntType(32)(0))
    return builder.shuffle_vector(first, first, ir.VectorType(ir.IntType(32), WIDTH)(None))


def _row_pointer(context: Any, builder: Any, rows: Any, row: Any) -> Any:
    data = context.make_array(_ROWS)(context, builder, rows).data
    return builder.bitcast(builder.gep(data, [builder.mul(row, row.type(WIDTH))]), _VECTOR.as_pointer())


def _define(symbol: Callable[..., Any], instruction: str) -> None:
    def result_type(left: Any, right: Any) -> Any:
        return _LANES if _LANES in (left, right) and {left, right} <= {_LANES, types.float64} else None

    def emit(_context: Any, builder: Any, _signature: Any, values: Any) -> Any:
        return getattr(builder, instruction)(*(_as_vector(builder, value) for value in values))

    type_callable(symbol)(lambda _context: result_type)
    for operands in ((_LANES, _LANES), (_LANES, types.float64), (types.float64, _LANES)):
        lower_builtin(symbol, *operands)(emit)


for _name, _instruction in {"add": "fadd", "sub": "fsub", "mul": "fmul", "truediv": "fdiv"}.items():
    _define(getattr(operator, _name), _instruction)
    _define(getattr(operator, f"i{_name}"), _instruction)
type_callable(operator.neg)(lambda _context: lambda value: _LANES if value == _LANES else None)
lower_builtin(operator.neg, _LANES)(lambda _context, builder, _signature, values: builder.fneg(values[0]))


def _load(_typing: Any, rows: Any, _row: Any) -> Any:
    def emit(context: Any, builder: Any, _signature: Any, values: Any) -> Any:
        return builder.load(_row_pointer(context, builder, *values), align=8)

    return (_LANES(rows, types.intp), emit) if rows == _ROWS else None


def _store(_typing: Any, rows: Any, _row: Any, _value: Any) -> Any:
    def emit(context: Any, builder: Any, _signature: Any, values: Any) -> None:
        builder.store(values[2], _row_pointer(context, builder, *values[:2]), align=8)

    return (types.none(rows, types.intp, _LANES), emit) if rows == _ROWS else None


def _spread(_typing: Any, _value: Any) -> Any:
    return _LANES(types.float64), lambda _context, builder, _signature, values: _as_vector(builder, values[0])


def _with_lane(_typing: Any, _lanes: Any, _index: Any, _value: Any) -> Any:
    def emit(_context: Any, builder: Any, _signature: Any, values: Any) -> Any:
        return builder.insert_element(values[0], values[2], values[1])

    return _LANES(_LANES, types.intp, types.float64), emit


def _lane(_typing: Any, _lanes: Any, _index: Any) -> Any:
    return types.float64(_LANES, types.intp), lambda _context, builder, _sign, values: builder.extract_element(*values)


def _if_less(_typing: Any, left: Any, right: Any, then: Any, otherwise: Any) -> Any:
    def emit(_context: Any, builder: Any, _signature: Any, values: Any) -> Any:
        vectors = [_as_vector(builder, value) for value in values]
        return builder.select(builder.fcmp_ordered("<", *vectors[:2]), *vectors[2:])

    kinds = left, right, then, otherwise
    return (_LANES(*kinds), emit) if set(kinds) <= {_LANES, types.float64} else None


def _llvm_function(name: str) -> Callable[[Lanes], Lanes]:
    def emit(_context: Any, builder: Any, _signature: Any, values: Any) -> Any:
        kind = ir.FunctionType(_VECTOR, [_VECTOR])
        return builder.call(cgutils.get_or_insert_function(builder.module, kind, f"llvm.{name}.v{WIDTH}f64"), values)

    def typed(_typing: Any, _lanes: Any) -> Any:
        return _LANES(_LANES), emit

    return cast(Callable[[Lanes], Lanes], intrinsic(typed))


load = cast(Callable[[Floats, int], Lanes], intrinsic(_load))
"""A row of an array of shape (rows, WIDTH)."""
store = cast(Callable[[Floats, int, Lanes], None], intrinsic(_store))
spread = cast(Callable[[float], Lanes], intrinsic(_spread))
"""The same number in every lane."""
lane = cast(Callable[[Lanes, int], float], intrinsic(_lane))
with_lane = cast(Callable[[Lanes, int, float], Lanes], intrinsic(_with_lane))
if_less = cast(Callable[[Lanes, Lanes | float, Lanes | float, Lanes | float], Lanes], intrinsic(_if_less))
"""(left, right, then, otherwise), lane by lane. NaN is not less."""
root, magnitude, rounded = map(_llvm_function, ("sqrt", "fabs", "rint"))
