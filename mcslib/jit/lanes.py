"""A numba number type that holds sixteen float32 values, one per trial energy or parameter set.

Likelihoods written with it read like scalar code and always compile to SIMD instructions, which
numba's loop vectoriser does not promise. LLVM splits the vector to suit the processor.
"""

import operator
from collections.abc import Callable
from typing import Any, TypeAlias

import numpy as np
from llvmlite import ir
from numba import types
from numba.core import cgutils
from numba.extending import intrinsic, lower_builtin, models, register_model, type_callable

from mcslib.jit.compile import inline

WIDTH = 16
Lanes: TypeAlias = Any

_FLOATS = ir.VectorType(ir.FloatType(), WIDTH)
_INTS = ir.VectorType(ir.IntType(32), WIDTH)


class _LanesType(types.Type):
    def __init__(self) -> None:
        super().__init__(name="Lanes")


_LANES = _LanesType()


@register_model(_LanesType)
class _LanesModel(models.PrimitiveModel):
    def __init__(self, manager: Any, kind: Any) -> None:
        super().__init__(manager, kind, _FLOATS)


def aligned(values: Any) -> Any:
    """A float32 copy whose rows start on cache lines, which makes `load` and `store` much faster."""
    buffer = np.empty(np.size(values) + WIDTH, np.float32)
    skip = -buffer.ctypes.data % (4 * WIDTH) // 4
    copy = buffer[skip : skip + np.size(values)].reshape(np.shape(values))
    copy[...] = values
    return copy


def _ints(value: int) -> Any:
    return ir.Constant(_INTS, [value] * WIDTH)


def _widen(context: Any, builder: Any, value: Any, kind: Any) -> Any:
    if kind == _LANES:
        return value
    single = context.cast(builder, value, kind, types.float32)
    first = builder.insert_element(ir.Constant(_FLOATS, None), single, ir.IntType(32)(0))
    return builder.shuffle_vector(first, first, _ints(0))


def _lowering(emit: Callable[..., Any]) -> Callable[..., Any]:
    def lower(context: Any, builder: Any, signature: Any, args: Any) -> Any:
        return emit(builder, *(_widen(context, builder, *pair) for pair in zip(args, signature.args, strict=True)))

    return lower


def _arithmetic(function: Any, instruction: str) -> None:
    def typer(a: Any, b: Any) -> Any:
        return _LANES if _LANES in (a, b) else None

    type_callable(function)(lambda context: typer)
    lower = _lowering(lambda builder, a, b: getattr(builder, instruction)(a, b, flags=("contract",)))
    for pair in ((_LanesType, _LanesType), (_LanesType, types.Number), (types.Number, _LanesType)):
        lower_builtin(function, *pair)(lower)


for _name, _instruction in (("add", "fadd"), ("sub", "fsub"), ("mul", "fmul"), ("truediv", "fdiv")):
    _arithmetic(getattr(operator, _name), _instruction)
    _arithmetic(getattr(operator, "i" + _name), _instruction)


def _address(context: Any, builder: Any, signature: Any, args: Any) -> Any:
    data = context.make_array(signature.args[0])(context, builder, args[0]).data
    row = context.cast(builder, args[1], signature.args[1], types.intp)
    return builder.bitcast(builder.gep(data, [builder.mul(row, row.type(WIDTH))]), _FLOATS.as_pointer())


def _holds_lanes(array: Any) -> bool:
    return array.dtype == types.float32 and array.layout == "C"


@intrinsic
def load(typing: Any, array: Any, row: Any) -> Any:
    """Row `row` of a C-ordered float32 array, seen as rows of `WIDTH`. Bounds are not checked."""

    def lower(context: Any, builder: Any, signature: Any, args: Any) -> Any:
        return builder.load(_address(context, builder, signature, args), align=4, typ=_FLOATS)

    return (_LANES(array, row), lower) if _holds_lanes(array) else None


@intrinsic
def store(typing: Any, array: Any, row: Any, value: Any) -> Any:
    """The inverse of `load`; a plain number fills the row."""

    def lower(context: Any, builder: Any, signature: Any, args: Any) -> Any:
        wide = _widen(context, builder, args[2], signature.args[2])
        builder.store(wide, _address(context, builder, signature, args), align=4)
        return context.get_dummy_value()

    return (types.void(array, row, value), lower) if _holds_lanes(array) else None


@intrinsic
def spread(typing: Any, value: Any) -> Any:
    """One number in every lane."""
    return _LANES(value), _lowering(lambda builder, wide: wide)


@intrinsic
def if_less(typing: Any, a: Any, b: Any, then: Any, otherwise: Any) -> Any:
    """``then if a < b else otherwise`` in each lane."""
    lower = _lowering(lambda builder, a, b, x, y: builder.select(builder.fcmp_ordered("<", a, b), x, y))
    return _LANES(a, b, then, otherwise), lower


def _call(builder: Any, name: str, value: Any) -> Any:
    kind = ir.FunctionType(_FLOATS, [_FLOATS])
    return builder.call(cgutils.get_or_insert_function(builder.module, kind, f"llvm.{name}.v{WIDTH}f32"), [value])


@intrinsic
def sqrt(typing: Any, value: Any) -> Any:
    """The square root."""
    return _LANES(value), _lowering(lambda builder, x: _call(builder, "sqrt", x))


def _reduction(name: str) -> Callable[..., Any]:
    def emit(builder: Any, x: Any) -> Any:
        kind = ir.FunctionType(ir.FloatType(), [_FLOATS])
        function = cgutils.get_or_insert_function(builder.module, kind, f"llvm.vector.reduce.{name}.v{WIDTH}f32")
        return builder.call(function, [x], fastmath=("nnan",))

    return _lowering(emit)


@intrinsic
def lowest(typing: Any, value: Any) -> Any:
    """The least of the lanes, none of which may be NaN."""
    return types.float32(value), _reduction("fmin")


@intrinsic
def highest(typing: Any, value: Any) -> Any:
    """The greatest of the lanes, none of which may be NaN."""
    return types.float32(value), _reduction("fmax")


@intrinsic
def _round(typing: Any, value: Any) -> Any:
    return _LANES(value), _lowering(lambda builder, x: _call(builder, "rint", x))


@intrinsic
def _power_of_two(typing: Any, whole: Any) -> Any:
    def emit(builder: Any, x: Any) -> Any:
        biased = builder.add(builder.fptosi(x, _INTS), _ints(127))
        return builder.bitcast(builder.shl(biased, _ints(23)), _FLOATS)

    return _LANES(whole), _lowering(emit)


@intrinsic
def _exponent(typing: Any, value: Any) -> Any:
    def emit(builder: Any, x: Any) -> Any:
        biased = builder.lshr(builder.bitcast(x, _INTS), _ints(23))
        return builder.sitofp(builder.sub(biased, _ints(127)), _FLOATS)

    return _LANES(value), _lowering(emit)


@inline
def maximum(a: Lanes, b: Lanes) -> Lanes:
    """The larger value; `b` where `a` is NaN."""
    return if_less(b, a, a, b)


@inline
def minimum(a: Lanes, b: Lanes) -> Lanes:
    """The smaller value; `b` where `a` is NaN."""
    return if_less(a, b, a, b)


@inline
def exp(x: Lanes) -> Lanes:
    """The exponential of `x` clipped to ±50, which keeps products clear of slow denormal numbers."""
    x = minimum(maximum(x, -50.0), 50.0)
    whole = _round(x * 1.4426950408889634)
    r = x - whole * 0.693359375 + whole * 2.1219444005469057e-4  # ln 2 in two parts, the first exact.
    series = 1.0 + r * (1.0 + r * (0.5 + r * (1 / 6 + r * (1 / 24 + r * (1 / 120 + r * (1 / 720))))))
    return series * _power_of_two(whole)


@inline
def log(x: Lanes) -> Lanes:
    """The natural logarithm of `x` clipped to 1e-35 … 1e35."""
    x = minimum(maximum(x, 1e-35), 1e35)
    whole = _exponent(x * 1.4142135623730951)
    mantissa = x * _power_of_two(0.0 - whole)
    s = (mantissa - 1.0) / (mantissa + 1.0)
    s2 = s * s
    return whole * 0.6931471805599453 + s * (2.0 + s2 * (2 / 3 + s2 * (2 / 5 + s2 * (2 / 7))))
