"""Compiled loops that work on four vectors at a time.

A polynomial, or the generator's ten rounds, is a long chain of operations that each wait for the
one before. The processor stays busy only if several such chains are interleaved, which the compiler
does only for short loops unless it is asked to. It must also be asked to use 512-bit vectors.
"""

from collections.abc import Callable
from typing import Any

from llvmlite import binding, ir
from numba import typeof, types
from numba.core import cgutils

from fptsweep.numerics.jit import inline
from fptsweep.numerics.random.intrinsics import intrinsic

_VECTORS = 4  # two gain less, and eight need more registers than there are


def interleaved(body: Callable[..., None]) -> Callable[..., None]:
    """Turn `body(i, *arguments)` into `loop(count, *arguments)`, which runs it for each i < count.

    The loop can be called from compiled code only. It computes the same bits as a plain one.
    """
    compiled_body = inline(body)

    def loop(typing: Any, count: Any, *arguments: Any) -> Any:
        body_type = typeof(compiled_body)
        call = typing.resolve_function_type(body_type, (types.intp, *arguments), {})

        def build(context: Any, builder: Any, signature: Any, values: Any) -> None:
            unpacked = cgutils.unpack_tuple(builder, values[1])
            with cgutils.for_range(builder, values[0]) as turn:
                context.get_function(body_type, call)(builder, [turn.index, *unpacked])
                last_block = builder.block
            last_block.terminator.set_metadata("llvm.loop", _loop_hint(builder.module))

        return types.void(types.intp, types.StarArgTuple.from_types(arguments)), build

    loop.__name__ = body.__name__
    return intrinsic(loop)


def _loop_hint(module: ir.Module) -> ir.MDValue:
    """LLVM wants a loop's metadata to begin with a reference to itself."""
    settings = {"llvm.loop.interleave.count": _VECTORS}
    if binding.get_host_cpu_features().get("avx512f"):
        settings["llvm.loop.vectorize.width"] = 8
    hints = [module.add_metadata([name, ir.IntType(32)(n)]) for name, n in settings.items()]
    node = ir.MDValue(module, [], name=str(len(module.metadata)))
    node.operands = (node, *hints)
    return node
