"""Machine instructions that Numba does not expose."""

from typing import Any

from llvmlite import ir
from numba import types
from numba.core import cgutils
from numba.extending import intrinsic as numba_intrinsic

intrinsic: Any = numba_intrinsic  # its stubs do not know that the first argument is supplied


@intrinsic
def as_float(context: Any, bits: Any) -> Any:
    def build(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        return builder.bitcast(arguments[0], ir.DoubleType())

    return types.float64(types.int64), build


@intrinsic
def as_bits(context: Any, value: Any) -> Any:
    def build(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        return builder.bitcast(arguments[0], ir.IntType(64))

    return types.int64(types.float64), build


def _fused(builder: Any, suffix: str, a: Any, b: Any, c: Any) -> Any:
    kind = ir.FunctionType(a.type, [a.type] * 3)
    function = cgutils.get_or_insert_function(builder.module, kind, f"llvm.fmuladd.{suffix}")
    return builder.call(function, [a, b, c])


@intrinsic
def multiply_add(context: Any, a: Any, b: Any, c: Any) -> Any:
    """a b + c, fused where the processor can, and alike in vector and scalar code."""

    def build(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        return _fused(builder, "f64", *arguments)

    return types.float64(types.float64, types.float64, types.float64), build


@intrinsic
def double_polynomial(context: Any, terms: Any, x: Any, y: Any) -> Any:
    """Σ terms[8a + b] x^a y^b over 64 contiguous terms, with each row of eight as one vector."""

    def build(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        array, x, y = arguments
        vector, index = ir.VectorType(ir.DoubleType(), 8), ir.IntType(32)
        data = context.make_array(signature.args[0])(context, builder, array).data
        rows = builder.bitcast(data, vector.as_pointer())
        xs, total = ir.Constant(vector, ir.Undefined), ir.Constant(vector, None)
        for b in range(8):
            xs = builder.insert_element(xs, x, index(b))
        for a in reversed(range(8)):
            row = builder.load(builder.gep(rows, [index(a)]), align=8)
            total = _fused(builder, "v8f64", total, xs, row) if a < 7 else row
        sums = [builder.extract_element(total, index(b)) for b in range(8)]
        while len(sums) > 1:  # Estrin's scheme
            pairs = zip(sums[::2], sums[1::2], strict=True)
            sums, y = (
                [_fused(builder, "f64", odd, y, even) for even, odd in pairs],
                builder.fmul(y, y),
            )
        return sums[0]

    return types.float64(terms, types.float64, types.float64), build


@intrinsic
def count_ones(context: Any, word: Any) -> Any:
    def build(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        return builder.ctpop(arguments[0])

    return types.int64(types.uint64), build
