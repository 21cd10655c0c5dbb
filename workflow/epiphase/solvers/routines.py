"""Write a loop over arrays in Python's own notation, and get it as machine code.

A real number is a vector with one SIMD lane for each chain of the sampler, so that one instruction
serves them all. An array of them has the SIMD lanes as its last axis.
"""

import ctypes
from collections.abc import Callable, Iterator, Mapping
from functools import partial
from typing import Any, Literal

import numpy as np
from llvmlite import ir

from epiphase.solvers.machine_code import INTEGER, REAL, Writer

# "shared" reals are the same in every SIMD lane, and are stored once.
Kind = Literal["count", "integers", "shared", "lanes"]
_TYPES = {"count": INTEGER, "integers": INTEGER.as_pointer()}
_WHOLE = {"+": "add", "-": "sub", "*": "mul", "%": "urem"}
_REAL = {"+": "fadd", "-": "fsub", "*": "fmul", "/": "fdiv"}


class Value:
    """An integer or a real. Arithmetic on it writes the instruction."""

    def __init__(self, writer: Writer, raw: ir.Value) -> None:
        self.writer, self.raw = writer, raw

    def __add__(self, other: "Operand") -> "Value":
        return self._apply("+", self, other)

    def __sub__(self, other: "Operand") -> "Value":
        return self._apply("-", self, other)

    def __rsub__(self, other: "Operand") -> "Value":
        return self._apply("-", other, self)

    def __mul__(self, other: "Operand") -> "Value":
        return self._apply("*", self, other)

    def __truediv__(self, other: "Operand") -> "Value":
        return self._apply("/", self, other)

    def __rtruediv__(self, other: "Operand") -> "Value":
        return self._apply("/", other, self)

    def __mod__(self, other: int) -> "Value":
        return self._apply("%", self, other)

    __radd__, __rmul__ = __add__, __mul__

    def sqrt(self) -> "Value":
        return Value(self.writer, self.writer.intrinsic("llvm.sqrt", [self.raw]))

    def exp(self) -> "Value":
        return Value(self.writer, self.writer.intrinsic("llvm.exp", [self.raw]))

    def is_positive(self) -> ir.Value:
        return self.writer.fcmp_ordered(">", self.raw, self.raw.type(0.0))

    def is_finite(self) -> ir.Value:
        # The difference of an infinity from itself is NaN, which is not equal to anything.
        return (self - self).is_zero()

    def is_zero(self) -> ir.Value:
        return self.writer.fcmp_ordered("==", self.raw, self.raw.type(0.0))

    def or_zero_unless(self, condition: ir.Value) -> "Value":
        return Value(self.writer, self.writer.select(condition, self.raw, self.raw.type(0.0)))

    def at_least(self, floor: float) -> "Value":
        """Return the larger of this and a floor. A NaN stays a NaN."""
        least = self.raw.type(floor)
        is_less = self.writer.fcmp_ordered("<", self.raw, least)
        return Value(self.writer, self.writer.select(is_less, least, self.raw))

    def _apply(self, sign: str, *operands: "Operand") -> "Value":
        left, right = (_raw(operand, self.raw.type) for operand in operands)
        if self.raw.type == INTEGER:
            return Value(self.writer, getattr(self.writer, _WHOLE[sign])(left, right))
        operation = getattr(self.writer, _REAL[sign])
        return Value(self.writer, operation(left, right, flags=("contract",)))


Operand = Value | float
Index = Value | int


class Cells:
    """A flat array. `cells.after(n)` is the same array without its first n entries."""

    def __init__(self, writer: Writer, pointer: ir.Value, kind: Kind, step: Index = 1) -> None:
        self.writer, self.pointer, self.kind, self._step = writer, pointer, kind, step

    def after(self, index: Index) -> "Cells":
        # LLVM would pad a vector whose length is no power of two, so reals are counted singly.
        stride = self.writer.real.count if self.kind == "lanes" else 1
        entries = index if self._step == 1 else index * self._step
        offset = entries.raw if isinstance(entries, Value) else entries
        pointer = self.writer.address(self.pointer, offset, stride)
        return Cells(self.writer, pointer, self.kind, self._step)

    def every(self, step: Index) -> "Cells":
        """The first entry and every `step`-th after it, such as one column of a table."""
        return Cells(self.writer, self.pointer, self.kind, step)

    def shared(self) -> "Cells":
        """The same memory, read as single numbers and not as vectors."""
        return Cells(self.writer, self.pointer, "shared")

    def __getitem__(self, index: Index) -> Value:
        raw = self.writer.load(self._address(index), align=8)
        shown = self.writer.broadcast(raw, self.writer.real) if self.kind == "shared" else raw
        return Value(self.writer, shown)

    def __setitem__(self, index: Index, value: Operand) -> None:
        raw = _raw(value, self.writer.real)
        if self.kind == "shared":
            raw = self.writer.extract_element(raw, ir.IntType(32)(0))
        self.writer.store(raw, self._address(index), align=8)

    def prefetch(self, index: Index) -> None:
        """Ask for an entry to be brought into the cache. It need not exist."""
        byte, flag = ir.IntType(8).as_pointer(), ir.IntType(32)
        signature = ir.FunctionType(ir.VoidType(), [byte, flag, flag, flag])
        function = self.writer.module.declare_intrinsic("llvm.prefetch.p0", fnty=signature)
        address = self.writer.bitcast(self.after(index).pointer, byte)
        # To be read, into the second level, as data.
        self.writer.call(function, [address, flag(0), flag(2), flag(1)])

    def _address(self, index: Index) -> ir.Value:
        pointer = self.after(index).pointer
        is_vector = self.kind == "lanes"
        return self.writer.bitcast(pointer, self.writer.real.as_pointer()) if is_vector else pointer


class Routine:
    """One function. Read its arguments with `count` and `cells`, then `compile` it."""

    def __init__(self, lanes: int, arguments: Mapping[str, Kind]) -> None:
        self.kinds = dict(arguments)
        types = {name: _TYPES.get(kind, REAL.as_pointer()) for name, kind in arguments.items()}
        self.writer = Writer(types, ir.VectorType(REAL, lanes))

    def count(self, name: str) -> Value:
        return self.value(self.writer.arguments[name])

    def cells(self, name: str) -> Cells:
        return Cells(self.writer, self.writer.arguments[name], self.kinds[name])

    def value(self, raw: ir.Value) -> Value:
        return Value(self.writer, raw)

    def real(self, integer: Value) -> Value:
        converted = self.writer.sitofp(integer.raw, REAL)
        return self.value(self.writer.broadcast(converted, self.writer.real))

    def variables(self, count: int) -> Cells:
        """Return local variables, which stay in registers if only constants index them."""
        block = self.writer.block
        self.writer.position_at_start(self.writer.function.entry_basic_block)
        space = self.writer.alloca(ir.ArrayType(self.writer.real, max(count, 1)))
        pointer = self.writer.bitcast(space, REAL.as_pointer())
        self.writer.position_at_end(block)
        return Cells(self.writer, pointer, "lanes")

    def zeros(self, count: int) -> Cells:
        """Return local variables that are set to zero here."""
        variables = self.variables(count)
        for index in range(count):
            variables[index] = 0
        return variables

    def range(self, start: Index, stop: Index) -> Iterator[Value]:
        """The body of a `for` over this is written once, as a loop."""
        with self.writer.loop(_raw(stop - start, INTEGER)) as index:
            yield self.value(index) + start

    def backward(self, start: Index, stop: Index) -> Iterator[Value]:
        for index in self.range(start, stop):
            yield stop + start - 1 - index

    def compile(self) -> "Compiled":
        return Compiled(self.kinds, *self.writer.compile())


class Compiled:
    def __init__(self, kinds: dict[str, Kind], engine: Any, address: int) -> None:
        self._kinds, self._engine = kinds, engine
        types = [ctypes.c_int64 if kind == "count" else ctypes.c_void_p for kind in kinds.values()]
        self._function = ctypes.CFUNCTYPE(None, *types)(address)

    def bind(self, arguments: Mapping[str, Any]) -> Callable[[], None]:
        """Return a call on these very arrays, whose contents may change between calls."""
        return self.bind_first({name: arguments[name] for name in self._kinds})

    def bind_first(self, arguments: Mapping[str, Any]) -> Callable[..., None]:
        """Like `bind`, for the first few. The call takes the other counts and addresses."""
        passed: list[Any] = []
        for name, kind in list(self._kinds.items())[: len(arguments)]:
            given = arguments[name]
            if kind == "count":
                passed.append(ctypes.c_int64(given))
                continue
            expected = np.int64 if kind == "integers" else np.float64
            if given.dtype != expected or not given.flags.c_contiguous:
                raise ValueError(f"{name} is not a contiguous array of {expected.__name__}")
            passed.append(ctypes.c_void_p(given.ctypes.data))
        call = partial(self._function, *passed)
        # The addresses are good only for as long as these live.
        vars(call)["owners"] = (self, dict(arguments))
        return call


def _raw(operand: Operand, kind: ir.Type) -> ir.Value:
    if isinstance(operand, Value):
        return operand.raw
    return kind(operand if kind == INTEGER else float(operand))
