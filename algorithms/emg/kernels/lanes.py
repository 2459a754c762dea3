"""Sixteen floats that a kernel treats as one number. LLVM fits them to the processor's vector registers.

A recurrence keeps its last cell in registers this way; numba's own vectoriser would send it through memory.
"""

# mypy: disable-error-code="misc, untyped-decorator"

import operator
from typing import Any

from llvmlite import ir
from numba.core import types
from numba.core.datamodel import models
from numba.extending import lower_builtin, register_model, type_callable

from algorithms.emg.kernels.runtime import instruction

WIDTH = 16
_VECTOR = ir.VectorType(ir.DoubleType(), WIDTH)


class _Lanes(types.Type):
    def __init__(self) -> None:
        super().__init__(name="Lanes")


_LANES = _Lanes()


@register_model(_Lanes)
class _LanesModel(models.PrimitiveModel):
    def __init__(self, manager: Any, kind: Any) -> None:
        super().__init__(manager, kind, _VECTOR)


def _row_address(context: Any, builder: Any, signature: Any, values: Any) -> Any:
    rows = context.make_array(signature.args[0])(context, builder, values[0])
    first = builder.gep(rows.data, [builder.mul(values[1], values[1].type(WIDTH))])
    return builder.bitcast(first, _VECTOR.as_pointer())


@instruction
def load(_typing: Any, rows: Any, _index: Any) -> Any:
    """One row of a C-ordered array that is `WIDTH` wide."""

    def emit(context: Any, builder: Any, signature: Any, values: Any) -> Any:
        return builder.load(_row_address(context, builder, signature, values), align=8)

    return _LANES(rows, types.intp), emit


@instruction
def store(_typing: Any, rows: Any, _index: Any, _lanes: Any) -> Any:
    def emit(context: Any, builder: Any, signature: Any, values: Any) -> None:
        builder.store(values[2], _row_address(context, builder, signature, values), align=8)

    return types.void(rows, types.intp, _LANES), emit


@instruction
def repeat(_typing: Any, _number: Any) -> Any:
    def emit(_context: Any, builder: Any, _signature: Any, values: Any) -> Any:
        first = builder.insert_element(_VECTOR(ir.Undefined), values[0], ir.IntType(32)(0))
        return builder.shuffle_vector(first, first, ir.VectorType(ir.IntType(32), WIDTH)(None))

    return _LANES(types.float64), emit


@instruction
def if_less(_typing: Any, _a: Any, _b: Any, _then: Any, _otherwise: Any) -> Any:
    """In each lane, `then if a < b else otherwise`."""

    def emit(_context: Any, builder: Any, _signature: Any, values: Any) -> Any:
        return builder.select(builder.fcmp_ordered("<", *values[:2]), *values[2:])

    return _LANES(_LANES, _LANES, _LANES, _LANES), emit


@instruction
def distance(_typing: Any, _a: Any, _b: Any) -> Any:
    """In each lane, `abs(a - b)`."""

    def emit(_context: Any, builder: Any, _signature: Any, values: Any) -> Any:
        bits = ir.VectorType(ir.IntType(64), WIDTH)
        unsigned = builder.and_(builder.bitcast(builder.fsub(*values), bits), bits([2**63 - 1] * WIDTH))
        return builder.bitcast(unsigned, _VECTOR)

    return _LANES(_LANES, _LANES), emit


@type_callable(operator.add)
def _type_of_sum(_context: Any) -> Any:
    return lambda a, b: _LANES if a == b == _LANES else None


@lower_builtin(operator.add, _Lanes, _Lanes)
def _emit_sum(_context: Any, builder: Any, _signature: Any, values: Any) -> Any:
    return builder.fadd(*values)
