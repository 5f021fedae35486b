"""Sixteen neighbouring levels in one vector, read from any place in a float32 array."""

from typing import Any

import numpy as np
from llvmlite import ir
from numba import types
from numba.core import cgutils

from app.engine.core.arrays import Singles
from app.engine.core.jit import intrinsic, kernel
from app.engine.propagation.simd import LANES, VECTOR, lanes_type


def _address(context: Any, builder: Any, array_type: Any, array: Any, place: Any) -> Any:
    data = context.make_array(array_type)(context, builder, array).data
    return builder.bitcast(builder.gep(data, [place]), VECTOR.as_pointer())


@intrinsic
def read(typing: Any, array: Any, place: Any) -> Any:
    """`place` counts numbers from the array's start, whatever its shape. It is not checked."""

    def code(context: Any, builder: Any, signature: Any, args: Any) -> Any:
        return builder.load(_address(context, builder, array, *args), align=4)

    return lanes_type(array, types.intp), code


@intrinsic
def write(typing: Any, array: Any, place: Any, vector: Any) -> Any:
    def code(context: Any, builder: Any, signature: Any, args: Any) -> None:
        builder.store(args[2], _address(context, builder, array, *args[:2]), align=4)

    return types.none(array, types.intp, lanes_type), code


@intrinsic
def zeros(typing: Any) -> Any:
    return lanes_type(), lambda context, builder, signature, args: VECTOR(None)


@intrinsic
def total(typing: Any, vector: Any) -> Any:
    def code(context: Any, builder: Any, signature: Any, args: Any) -> Any:
        single = ir.FloatType()
        shape = ir.FunctionType(single, [single, VECTOR])
        name = f"llvm.vector.reduce.fadd.v{LANES}f32"
        add = cgutils.get_or_insert_function(builder.module, shape, name)
        result = builder.call(add, [single(-0.0), args[0]], fastmath=("reassoc",))
        return builder.fpext(result, ir.DoubleType())

    return types.float64(lanes_type), code


def _running_sums(direction: int) -> Any:
    """Code that sums a vector's lanes cumulatively, and goes on from the vector before it."""

    def code(context: Any, builder: Any, signature: Any, args: Any) -> Any:
        def pick(vector: Any, lanes: list[int]) -> Any:  # a lane out of range gives 0
            chosen = [lane if 0 <= lane < LANES else LANES for lane in lanes]
            return builder.shuffle_vector(
                vector, VECTOR(None), ir.VectorType(ir.IntType(32), LANES)(chosen)
            )

        sums, reach = args[0], 1
        while reach < LANES:
            sums = builder.fadd(sums, pick(sums, [at - direction * reach for at in range(LANES)]))
            reach *= 2
        return builder.fadd(sums, pick(args[1], [LANES - 1 if direction > 0 else 0] * LANES))

    return lanes_type(lanes_type, lanes_type), code


@intrinsic
def sums_upward(typing: Any, vector: Any, sums_below: Any) -> Any:
    return _running_sums(1)


@intrinsic
def sums_downward(typing: Any, vector: Any, sums_above: Any) -> Any:
    return _running_sums(-1)


@kernel
def aligned(size: int, fill: float) -> Singles:
    """It starts on a cache line, since a vector that lies across two takes twice as long."""
    raw = np.full(size + LANES, fill, np.float32)
    skip = (LANES - np.int64(raw.ctypes.data) // 4 % LANES) % LANES
    return raw[skip : skip + size]
