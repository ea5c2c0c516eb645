"""Eight 32-bit numbers as one value in a kernel, so that the processor takes them in one step.

The compiler does this by itself only for plain loops, and at a price that a short loop does not repay. Lanes have
`+ - * /` and `abs`, also with a plain number. A comparison gives a mask: an integer with a bit for each lane.
Loading and storing touch all eight places, so every array needs `SPARE` places after its last one in use.
Under NUMBA_BOUNDSCHECK=1, a step beyond that raises an IndexError.
"""

import operator
from collections.abc import Callable
from typing import Any

import numpy as np
from llvmlite import ir
from numba import types
from numba.core import cgutils
from numba.extending import intrinsic, lower_builtin, models, register_model, type_callable
from numpy.polynomial import Chebyshev, Polynomial

LANES = 8
SPARE = 2 * LANES

_INT = ir.IntType(32)
_FLOATS = ir.VectorType(ir.FloatType(), LANES)
_INTS = ir.VectorType(_INT, LANES)
_BITS = ir.VectorType(ir.IntType(1), LANES)
_FUSED = ["contract"]  # a product and a sum may be one step
# For each mask, the lanes that it chooses, and then the others.
_CHOSEN_FIRST = np.argsort(~np.arange(256)[:, None] >> np.arange(LANES) & 1, kind="stable").astype(np.int32)
# On the unit interval, each within 4e-6.
_LOG2, _EXP2 = (
    Chebyshev.interpolate(function, degree, [0, 1]).convert(kind=Polynomial).coef.tolist()
    for function, degree in ((lambda x: np.log2(1 + x), 6), (np.exp2, 4))
)


class _Lanes(types.Type):
    def __init__(self, dtype: Any) -> None:
        self.dtype = dtype
        super().__init__(f"Lanes({dtype})")


@register_model(_Lanes)
class _InRegister(models.PrimitiveModel):
    def __init__(self, manager: Any, lanes: _Lanes) -> None:
        super().__init__(manager, lanes, {types.float32: _FLOATS, types.int32: _INTS}[lanes.dtype])


_SINGLES = _Lanes(types.float32)


class _Code:
    """Writes the instructions of one call. `values` are its arguments."""

    def __init__(self, context: Any, builder: Any, signature: Any, values: Any) -> None:
        self.context = context
        self.builder = builder
        self.kinds = signature.args
        self.values = values

    def cast(self, argument: int, kind: Any) -> Any:
        return self.context.cast(self.builder, self.values[argument], self.kinds[argument], kind)

    def repeated(self, value: Any) -> Any:
        vector = self.builder.insert_element(ir.VectorType(value.type, LANES)(None), value, _INT(0))
        return self.builder.shuffle_vector(vector, vector, _INTS(None))

    def floats(self, argument: int) -> Any:
        """A plain number is put into every lane."""
        if self.kinds[argument] == _SINGLES:
            return self.values[argument]
        return self.repeated(self.cast(argument, types.float32))

    def place(self, kind: Any) -> Any:
        """The address of eight numbers in the array and at the index that are the first two arguments."""
        array_kind = self.kinds[0]
        array = self.context.make_array(array_kind)(self.context, self.builder, self.values[0])
        index = self.values[1]
        index = cgutils.unpack_tuple(self.builder, index) if array_kind.ndim > 1 else [index]
        if self.context.enable_boundscheck:
            last = [*index[:-1], self.builder.add(index[-1], index[-1].type(LANES - 1))]
            cgutils.get_item_pointer(self.context, self.builder, array_kind, array, last, boundscheck=True)
        first = cgutils.get_item_pointer(self.context, self.builder, array_kind, array, index)
        return self.builder.bitcast(first, self.context.get_value_type(kind).as_pointer())

    def larger(self, a: Any, b: Any) -> Any:
        return self.builder.select(self.builder.fcmp_ordered(">", a, b), a, b)

    def folded(self, combine: Callable[[Any, Any], Any]) -> Any:
        """The lanes of the only argument, combined in pairs."""
        vector = self.values[0]
        for step in (4, 2, 1):
            partners = _INTS([lane ^ step for lane in range(LANES)])
            vector = combine(vector, self.builder.shuffle_vector(vector, vector, partners))
        return self.builder.extract_element(vector, _INT(0))

    def polynomial(self, coefficients: list[Any], x: Any) -> Any:
        value = _FLOATS(coefficients[-1])
        for coefficient in reversed(coefficients[:-1]):
            value = self.builder.fadd(self.builder.fmul(value, x, flags=_FUSED), _FLOATS(coefficient), flags=_FUSED)
        return value


def _written_by(write: Callable[[_Code], Any]) -> Callable[..., Any]:
    return lambda *call: write(_Code(*call))


def _require_rows(array: Any, index: Any) -> None:
    if array.layout != "C" or index != (types.UniTuple(types.intp, array.ndim) if array.ndim > 1 else types.intp):
        raise TypeError("Lanes need a contiguous array and an index of plain integers.")


@intrinsic
def load(typing: Any, array: Any, index: Any) -> Any:
    """The eight numbers from this index on, along the last axis."""
    _require_rows(array, index)
    kind = _Lanes(array.dtype)
    return kind(array, index), _written_by(lambda code: code.builder.load(code.place(kind), align=4))


@intrinsic
def store(typing: Any, array: Any, index: Any, lanes: Any) -> Any:
    def write(code: _Code) -> Any:
        code.builder.store(code.values[2], code.place(_Lanes(array.dtype)), align=4)
        return code.context.get_dummy_value()

    _require_rows(array, index)
    return types.none(array, index, lanes), _written_by(write)


@intrinsic
def filled(typing: Any, number: Any) -> Any:
    return _SINGLES(number), _written_by(lambda code: code.floats(0))


@intrinsic
def consecutive(typing: Any, first: Any) -> Any:
    """Eight whole numbers. They can only be stored, or packed."""

    def write(code: _Code) -> Any:
        return code.builder.add(code.repeated(code.cast(0, types.int32)), _INTS(list(range(LANES))))

    return _Lanes(types.int32)(first), _written_by(write)


@intrinsic
def packed(typing: Any, lanes: Any, mask: Any) -> Any:
    """With the lanes that the mask chooses moved to the front, in their order."""

    def write(code: _Code) -> Any:
        builder = code.builder
        table = cgutils.create_constant_array(ir.IntType(8), bytearray(_CHOSEN_FIRST.tobytes()))
        name = ".chosen_first"
        table = builder.module.globals.get(name) or cgutils.global_constant(builder, name, table)
        row = builder.zext(code.cast(1, types.uint8), _INT)
        order = builder.load(builder.gep(builder.bitcast(table, _INTS.as_pointer()), [row]), align=1)
        found = source = code.values[0]
        if "+avx2" in code.context.codegen().magic_tuple()[2].split(","):  # the compiler does not find this by itself
            shape = ir.FunctionType(_INTS, [_INTS, _INTS])
            permute = cgutils.get_or_insert_function(builder.module, shape, "llvm.x86.avx2.permd")
            return builder.bitcast(builder.call(permute, [builder.bitcast(source, _INTS), order]), source.type)
        for lane in map(_INT, range(LANES)):
            moved = builder.extract_element(source, builder.extract_element(order, lane))
            found = builder.insert_element(found, moved, lane)
        return found

    return lanes(lanes, mask), _written_by(write)


@intrinsic
def chosen(typing: Any, mask: Any) -> Any:
    """How many lanes the mask chooses."""
    return types.intp(types.intp), _written_by(lambda code: code.builder.ctpop(code.values[0]))


@intrinsic
def where(typing: Any, mask: Any, yes: Any, no: Any) -> Any:
    def write(code: _Code) -> Any:
        bits = code.builder.bitcast(code.cast(0, types.uint8), _BITS)
        return code.builder.select(bits, code.floats(1), code.floats(2))

    return _SINGLES(mask, yes, no), _written_by(write)


@intrinsic
def larger(typing: Any, a: Any, b: Any) -> Any:
    return _SINGLES(a, b), _written_by(lambda code: code.larger(code.floats(0), code.floats(1)))


@intrinsic
def largest(typing: Any, lanes: Any) -> Any:
    return types.float32(_SINGLES), _written_by(lambda code: code.folded(code.larger))


@intrinsic
def summed(typing: Any, lanes: Any) -> Any:
    return types.float32(_SINGLES), _written_by(lambda code: code.folded(code.builder.fadd))


@intrinsic
def log2(typing: Any, lanes: Any) -> Any:
    """Of positive numbers."""

    def write(code: _Code) -> Any:
        builder = code.builder
        bits = builder.bitcast(code.values[0], _INTS)
        mantissa = builder.bitcast(builder.or_(builder.and_(bits, _INTS(0x7FFFFF)), _INTS(0x3F800000)), _FLOATS)
        exponent = builder.sitofp(builder.sub(builder.lshr(bits, _INTS(23)), _INTS(127)), _FLOATS)
        return builder.fadd(exponent, code.polynomial(_LOG2, builder.fsub(mantissa, _FLOATS(1.0))))

    return _SINGLES(_SINGLES), _written_by(write)


@intrinsic
def exp2(typing: Any, lanes: Any) -> Any:
    """Of numbers from -126 to 0."""

    def write(code: _Code) -> Any:
        builder = code.builder
        biased = builder.fadd(code.values[0], _FLOATS(127.0))
        whole = builder.fptosi(biased, _INTS)
        fraction = builder.fsub(biased, builder.sitofp(whole, _FLOATS))
        return builder.fmul(builder.bitcast(builder.shl(whole, _INTS(23)), _FLOATS), code.polynomial(_EXP2, fraction))

    return _SINGLES(_SINGLES), _written_by(write)


def _define(operation: Any, result: Any, write: Callable[[_Code], Any]) -> None:
    """An operator between lanes, or between lanes and a number."""
    pairs = (_Lanes, _Lanes), (_Lanes, types.Number), (types.Number, _Lanes)
    type_callable(operation)(lambda typing: lambda a, b: result if _SINGLES in (a, b) else None)
    for pair in pairs:
        lower_builtin(operation, *pair)(_written_by(write))


def _arithmetic(name: str) -> Callable[[_Code], Any]:
    return lambda code: getattr(code.builder, name)(code.floats(0), code.floats(1), flags=_FUSED)


def _comparison(sign: str) -> Callable[[_Code], Any]:
    def write(code: _Code) -> Any:
        bits = code.builder.bitcast(code.builder.fcmp_ordered(sign, code.floats(0), code.floats(1)), ir.IntType(LANES))
        return code.builder.zext(bits, code.context.get_value_type(types.intp))

    return write


def _without_sign(code: _Code) -> Any:
    bits = code.builder.bitcast(code.values[0], _INTS)
    return code.builder.bitcast(code.builder.and_(bits, _INTS(0x7FFFFFFF)), _FLOATS)


_define(operator.add, _SINGLES, _arithmetic("fadd"))
_define(operator.sub, _SINGLES, _arithmetic("fsub"))
_define(operator.mul, _SINGLES, _arithmetic("fmul"))
_define(operator.truediv, _SINGLES, _arithmetic("fdiv"))
_define(operator.gt, types.intp, _comparison(">"))
_define(operator.ge, types.intp, _comparison(">="))
type_callable(abs)(lambda typing: lambda a: _SINGLES if a == _SINGLES else None)
lower_builtin(abs, _Lanes)(_written_by(_without_sign))
