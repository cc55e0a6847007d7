"""Vector intrinsics, in LLVM's generic types so that they compile for any processor.

A *row* is one vector in a flat, 64-byte aligned array. Rows of path counts have one
float32 or float64 lane for each bit of the mask type in use; rows of bits have `BITS` lanes.
"""

from collections.abc import Callable
from typing import Any

import numpy as np
from llvmlite import ir
from numba import types
from numba.core import cgutils
from numba.extending import intrinsic, models, register_model

WORDS = 8
BITS = 64 * WORDS
POWERS = 16
_INT32 = ir.IntType(32)
_INT64 = ir.IntType(64)
_ELEMENTS = {types.float32: ir.FloatType(), types.float64: ir.DoubleType(), types.uint64: _INT64}
_ELEMENTS[types.uint16] = ir.IntType(16)


def aligned_zeros(size: int, dtype: type) -> np.ndarray:
    """Zeros that start on a cache line."""
    padded: np.ndarray = np.zeros(size + 64, dtype)
    skip = -padded.ctypes.data % 64 // padded.itemsize
    return padded[skip : skip + size]


class Vector(types.Type):
    def __init__(self, element: types.Type, width: int) -> None:
        self.element = element
        self.width = width
        self.llvm = ir.VectorType(_ELEMENTS[element], width)
        super().__init__(name=f"Vector({element}, {width})")


@register_model(Vector)
class _VectorModel(models.PrimitiveModel):
    def __init__(self, manager: Any, vector: Vector) -> None:
        super().__init__(manager, vector, vector.llvm)


def _address(context: Any, builder: Any, signature: Any, args: Any, unit: Any) -> Any:
    """Pointer to the `args[1]`-th `unit` of the array `args[0]`."""
    data = context.make_array(signature.args[0])(context, builder, args[0]).data
    index = context.cast(builder, args[1], signature.args[1], types.int64)
    return builder.gep(builder.bitcast(data, unit.as_pointer()), [index], source_etype=unit)


def _call(builder: Any, name: str, result: Any, args: list[Any], **flags: Any) -> Any:
    kind = ir.FunctionType(result, [argument.type for argument in args])
    return builder.call(cgutils.get_or_insert_function(builder.module, kind, name), args, **flags)


def _broadcast(builder: Any, kind: Any, value: Any) -> Any:
    first = builder.insert_element(ir.Constant(kind, None), value, _INT32(0))
    everywhere = ir.Constant(ir.VectorType(_INT32, kind.count), None)
    return builder.shuffle_vector(first, first, everywhere)


def _constant_zero(vector: Vector) -> Callable[..., Any]:
    return lambda *_: ir.Constant(vector.llvm, None)


@intrinsic
def zero_lanes(_: Any, masks: Any, rows: Any) -> Any:
    """Zeros of the type of `rows`, one for each bit of an element of `masks`."""
    vector = Vector(rows.dtype, masks.dtype.bitwidth)
    return vector(masks, rows), _constant_zero(vector)


@intrinsic
def zero_tallies(_: Any, masks: Any) -> Any:
    """A counter of 16 bits for each bit of an element of `masks`."""
    vector = Vector(types.uint16, masks.dtype.bitwidth)
    return vector(masks), _constant_zero(vector)


@intrinsic
def tally_bits(_: Any, tallies: Any, mask: Any) -> Any:
    """Add 1 in the lanes whose bit is set."""

    def generate(context: Any, builder: Any, signature: Any, args: Any) -> Any:
        bits = builder.bitcast(args[1], ir.VectorType(ir.IntType(1), tallies.width))
        return builder.sub(args[0], builder.sext(bits, tallies.llvm))

    return tallies(tallies, types.Integer(f"uint{tallies.width}")), generate


@intrinsic
def as_counts(_: Any, tallies: Any, like: Any) -> Any:
    return like(tallies, like), lambda _, builder, __, args: builder.uitofp(args[0], like.llvm)


@intrinsic
def is_byte(_: Any, array: Any) -> Any:
    """Whether an array's elements are bytes, as a constant that the compiler folds."""
    return types.boolean(array), lambda *_: ir.IntType(1)(array.dtype.bitwidth == 8)


@intrinsic
def zero_bits(_: Any) -> Any:
    vector = Vector(types.uint64, WORDS)
    return vector(), _constant_zero(vector)


@intrinsic
def load(_: Any, rows: Any, row: Any, like: Any) -> Any:
    def generate(context: Any, builder: Any, signature: Any, args: Any) -> Any:
        address = _address(context, builder, signature, args, like.llvm)
        return builder.load(address, align=8, typ=like.llvm)

    return like(rows, row, like), generate


@intrinsic
def store(_: Any, rows: Any, row: Any, vector: Any) -> Any:
    def generate(context: Any, builder: Any, signature: Any, args: Any) -> None:
        builder.store(args[2], _address(context, builder, signature, args, vector.llvm), align=8)

    return types.void(rows, row, vector), generate


@intrinsic
def prefetch(_: Any, array: Any, index: Any) -> Any:
    """Start loading an element into the cache. Any index is safe."""

    def generate(context: Any, builder: Any, signature: Any, args: Any) -> None:
        address = _address(context, builder, signature, args, context.get_data_type(array.dtype))
        hints = [ir.Constant(_INT32, hint) for hint in (0, 3, 1)]  # read, keep, data
        pointer = builder.bitcast(address, cgutils.voidptr_t)
        _call(builder, "llvm.prefetch.p0", ir.VoidType(), [pointer, *hints])

    return types.void(array, index), generate


def _lanewise(instruction: str) -> Any:
    def operation(_: Any, left: Any, right: Any) -> Any:
        return left(left, right), lambda _, builder, __, args: getattr(builder, instruction)(*args)

    operation.__name__ = instruction
    return intrinsic(operation)


add, subtract, multiply, divide = map(_lanewise, ("fadd", "fsub", "fmul", "fdiv"))
union, intersection = map(_lanewise, ("or_", "and_"))


@intrinsic
def scale(_: Any, vector: Any, factor: Any) -> Any:
    def generate(context: Any, builder: Any, signature: Any, args: Any) -> Any:
        return builder.fmul(args[0], _broadcast(builder, vector.llvm, args[1]))

    return vector(vector, vector.element), generate


@intrinsic
def shift(_: Any, vector: Any, term: Any) -> Any:
    def generate(context: Any, builder: Any, signature: Any, args: Any) -> Any:
        return builder.fadd(args[0], _broadcast(builder, vector.llvm, args[1]))

    return vector(vector, vector.element), generate


@intrinsic
def spread(_: Any, number: Any, like: Any) -> Any:
    """Put one number into every lane."""

    def generate(context: Any, builder: Any, signature: Any, args: Any) -> Any:
        return _broadcast(builder, like.llvm, args[0])

    return like(like.element, like), generate


@intrinsic
def multiply_add(_: Any, left: Any, right: Any, term: Any) -> Any:
    def generate(context: Any, builder: Any, signature: Any, args: Any) -> Any:
        name = f"llvm.fmuladd.v{left.width}f{left.element.bitwidth}"
        return _call(builder, name, left.llvm, list(args))

    return left(left, right, term), generate


@intrinsic
def in_float64(_: Any, vector: Any) -> Any:
    wide = Vector(types.float64, vector.width)

    def generate(context: Any, builder: Any, signature: Any, args: Any) -> Any:
        return args[0] if vector == wide else builder.fpext(args[0], wide.llvm)

    return wide(vector), generate


@intrinsic
def reciprocals(_: Any, vector: Any) -> Any:
    """Invert numbers of moderate size with a quarter of the divisions, by 1 / a = b / (a b)."""

    def inverted(builder: Any, values: Any) -> Any:
        width = values.type.count
        if width == vector.width // 4:
            return builder.fdiv(ir.Constant(values.type, [1.0] * width), values)
        low, high = (_lanes_of(builder, values, values, x) for x in np.split(np.arange(width), 2))
        of_product = inverted(builder, builder.fmul(low, high))
        of_low, of_high = builder.fmul(of_product, high), builder.fmul(of_product, low)
        return _lanes_of(builder, of_low, of_high, np.arange(width))

    return vector(vector), lambda _, builder, __, args: inverted(builder, args[0])


def _lanes_of(builder: Any, first: Any, second: Any, lanes: np.ndarray) -> Any:
    picks = ir.Constant(ir.VectorType(_INT32, len(lanes)), lanes.tolist())
    return builder.shuffle_vector(first, second, picks)


def _where(relation: str, name: str) -> Any:
    """Make an operation that keeps `values` where the relation holds, and gives 0 elsewhere."""

    def operation(_: Any, left: Any, right: Any, values: Any) -> Any:
        def generate(context: Any, builder: Any, signature: Any, args: Any) -> Any:
            holds = builder.fcmp_ordered(relation, args[0], args[1])
            return builder.select(holds, args[2], ir.Constant(values.llvm, None))

        return values(left, right, values), generate

    operation.__name__ = name
    return intrinsic(operation)


where_below, where_at_most = _where("<", "where_below"), _where("<=", "where_at_most")


@intrinsic
def minimum(_: Any, left: Any, right: Any) -> Any:
    """Not as a choice, whose store would become a masked one: slow on AMD processors."""

    def generate(context: Any, builder: Any, signature: Any, args: Any) -> Any:
        name = f"llvm.minnum.v{left.width}f{left.element.bitwidth}"
        return _call(builder, name, left.llvm, list(args), fastmath=("nnan", "nsz"))

    return left(left, right), generate


@intrinsic
def lanes_below(_: Any, left: Any, right: Any) -> Any:
    """The mask of the lanes in which `left` is less than `right`."""

    def generate(context: Any, builder: Any, signature: Any, args: Any) -> Any:
        bits = builder.bitcast(builder.fcmp_ordered("<", *args), ir.IntType(left.width))
        return builder.zext(bits, _INT64)

    return types.uint64(left, right), generate


@intrinsic
def any_below(_: Any, left: Any, right: Any) -> Any:
    """Whether that mask has a lane, for numbers that are not negative and so sort as their bits."""

    def generate(context: Any, builder: Any, signature: Any, args: Any) -> Any:
        word = ir.IntType(left.element.bitwidth)
        gaps = builder.sub(*(builder.bitcast(x, ir.VectorType(word, left.width)) for x in args))
        signs = _call(builder, f"llvm.vector.reduce.or.v{left.width}i{word.width}", word, [gaps])
        return builder.icmp_signed("<", signs, word(0))

    return types.boolean(left, right), generate


@intrinsic
def lanes_on_an_arc(_: Any, like: Any, first: Any, step: Any, threshold: Any) -> Any:
    """Give the mask of the lanes in which the top 30 bits of first + lane * step are below."""
    width = like.dtype.bitwidth
    kind = ir.VectorType(_INT32, width)

    def generate(context: Any, builder: Any, signature: Any, args: Any) -> Any:
        firsts, steps, thresholds = (_broadcast(builder, kind, value) for value in args[1:])
        positions = builder.add(firsts, builder.mul(steps, ir.Constant(kind, list(range(width)))))
        top_bits = builder.lshr(positions, ir.Constant(kind, [2] * width))
        bits = builder.bitcast(builder.icmp_signed("<", top_bits, thresholds), ir.IntType(width))
        return builder.zext(bits, _INT64)

    return types.uint64(like, types.uint32, types.uint32, types.uint32), generate


@intrinsic
def lowest_bit(_: Any, word: Any) -> Any:
    def generate(context: Any, builder: Any, signature: Any, args: Any) -> Any:
        return builder.cttz(args[0], ir.IntType(1)(1))

    return types.uint64(types.uint64), generate


@intrinsic
def highest_bit(_: Any, word: Any) -> Any:
    def generate(context: Any, builder: Any, signature: Any, args: Any) -> Any:
        return builder.sub(_INT64(63), builder.ctlz(args[0], ir.IntType(1)(1)))

    return types.uint64(types.uint64), generate


@intrinsic
def select(_: Any, mask: Any, chosen: Any, other: Any) -> Any:
    """`chosen` in the lanes whose bit is set in `mask`, `other` in the rest."""

    def generate(context: Any, builder: Any, signature: Any, args: Any) -> Any:
        # Testing each lane's bit is quicker with AVX2 than unpacking the mask.
        word = ir.IntType(chosen.element.bitwidth)
        kind = ir.VectorType(word, chosen.width)
        bits = ir.Constant(kind, [1 << lane for lane in range(chosen.width)])
        mask = _broadcast(builder, kind, builder.zext(args[0], word))
        lanes = builder.icmp_unsigned("==", builder.and_(mask, bits), bits)
        return builder.select(lanes, args[1], args[2])

    return chosen(types.Integer(f"uint{chosen.width}"), chosen, other), generate


@intrinsic
def lane_sum(_: Any, vector: Any) -> Any:
    def generate(context: Any, builder: Any, signature: Any, args: Any) -> Any:
        name = f"llvm.vector.reduce.fadd.v{vector.width}f{bits}"
        kind = vector.llvm.element
        return _call(builder, name, kind, [kind(-0.0), args[0]], fastmath=("reassoc",))

    bits = vector.element.bitwidth
    return vector.element(vector), generate


@intrinsic
def count_bits(_: Any, bits: Any) -> Any:
    """The number of set bits in a row of bits or in an integer."""
    if not isinstance(bits, Vector):
        return types.int64(types.uint64), lambda _, builder, __, args: builder.ctpop(args[0])

    def generate(context: Any, builder: Any, signature: Any, args: Any) -> Any:
        counts = _call(builder, f"llvm.ctpop.v{WORDS}i64", bits.llvm, [args[0]])
        return _call(builder, f"llvm.vector.reduce.add.v{WORDS}i64", _INT64, [counts])

    return types.int64(bits), generate


@intrinsic
def is_set(_: Any, flag: Any) -> Any:
    """Whether another thread has raised a one-byte flag; never hoisted out of a loop."""

    def generate(context: Any, builder: Any, signature: Any, args: Any) -> Any:
        data = context.make_array(flag)(context, builder, args[0]).data
        value = builder.load_atomic(data, "monotonic", 1, typ=ir.IntType(8))
        return cgutils.is_not_null(builder, value)

    return types.boolean(flag), generate


@intrinsic
def store_run(_: Any, array: Any, index: Any, first: Any) -> Any:
    """Store `WORDS` consecutive integers, counting up from `first`, from an element on."""

    def generate(context: Any, builder: Any, signature: Any, args: Any) -> None:
        kind = ir.VectorType(_INT64, WORDS)
        run = builder.add(_broadcast(builder, kind, args[2]), ir.Constant(kind, list(range(WORDS))))
        address = _address(context, builder, signature, args, _INT64)
        builder.store(run, builder.bitcast(address, kind.as_pointer()), align=8)

    return types.void(array, index, types.int64), generate


@intrinsic
def powers(_: Any, base: Any) -> Any:
    """The first `POWERS` powers of a number, by squaring in all lanes at once."""
    vector = Vector(types.float64, POWERS)

    def generate(context: Any, builder: Any, signature: Any, args: Any) -> Any:
        result = _broadcast(builder, vector.llvm, args[0])
        square = args[0]
        for bit in range(POWERS.bit_length() - 1):
            lanes = [lane >> bit & 1 for lane in range(POWERS)]
            product = builder.fmul(result, _broadcast(builder, vector.llvm, square))
            mask = ir.Constant(ir.VectorType(ir.IntType(1), POWERS), lanes)
            result = builder.select(mask, product, result)
            square = builder.fmul(square, square)
        return result

    return vector(types.float64), generate


@intrinsic
def word_at(_: Any, text: Any, index: Any) -> Any:
    """The eight bytes from an index on, the first of them lowest."""

    def generate(context: Any, builder: Any, signature: Any, args: Any) -> Any:
        address = _address(context, builder, signature, args, ir.IntType(8))
        return builder.load(builder.bitcast(address, _INT64.as_pointer()), align=1, typ=_INT64)

    return types.uint64(text, index), generate


@intrinsic
def fused(_: Any, left: Any, right: Any, term: Any) -> Any:
    """left * right + term, rounded once."""
    kind = types.float64
    result = ir.DoubleType()
    return kind(kind, kind, kind), lambda _, b, __, args: _call(b, "llvm.fma.f64", result, [*args])


@intrinsic
def add_in_any_order(_: Any, left: Any, right: Any) -> Any:
    """A sum that the compiler may regroup, so that one addition need not wait for the last."""

    def generate(context: Any, builder: Any, signature: Any, args: Any) -> Any:
        return builder.fadd(*args, flags=("reassoc", "nsz"))

    return types.float64(types.float64, types.float64), generate
