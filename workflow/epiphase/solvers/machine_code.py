"""Write arithmetic and loops as LLVM instructions, and compile them in memory."""

from collections.abc import Iterator, Mapping
from contextlib import contextmanager
from functools import reduce
from typing import Any

import sympy
from llvmlite import binding, ir

from epiphase.solvers.code_cache import keep_machine_code, read_machine_code

LANES = 8
REAL, INTEGER = ir.DoubleType(), ir.IntType(64)
VECTOR = ir.VectorType(REAL, LANES)
_INTRINSICS = {
    sympy.exp: "llvm.exp",
    sympy.log: "llvm.log",
    sympy.sin: "llvm.sin",
    sympy.cos: "llvm.cos",
}


class Writer(ir.IRBuilder):
    """It writes one function, whose expressions are of the type `real`: a number or a vector."""

    def __init__(self, arguments: Mapping[str, ir.Type], real: ir.Type = REAL) -> None:
        self.real = real
        signature = ir.FunctionType(ir.VoidType(), list(arguments.values()))
        function = ir.Function(ir.Module(), signature, "run")
        super().__init__(function.append_basic_block())
        self.arguments = dict(zip(arguments, function.args, strict=True))
        for argument in function.args:
            if argument.type.is_pointer:
                argument.add_attribute("noalias")

    @contextmanager
    def loop(self, count: ir.Value | int) -> Iterator[ir.Value]:
        before = self.block
        test, body, after = (self.append_basic_block() for _ in range(3))
        self.branch(test)
        self.position_at_end(test)
        index = self.phi(INTEGER)
        index.add_incoming(INTEGER(0), before)
        self.cbranch(self.icmp_signed("<", index, _integer(count)), body, after)
        self.position_at_end(body)
        yield index
        index.add_incoming(self.add(index, INTEGER(1)), self.block)
        self.branch(test)
        self.position_at_end(after)

    def address(
        self, array: ir.Value, index: ir.Value | int, stride: ir.Value | int = 1
    ) -> ir.Value:
        if isinstance(index, int) and isinstance(stride, int):
            return self.gep(array, [INTEGER(index * stride)])
        return self.gep(array, [self.mul(_integer(index), _integer(stride))])

    def get(self, array: ir.Value, index: ir.Value | int) -> ir.Value:
        return self.load(self.address(array, index), align=8)

    def choose(self, index: ir.Value, options: list[float]) -> ir.Value:
        value = REAL(options[0])
        for position, option in enumerate(options[1:], start=1):
            is_it = self.icmp_signed("==", index, INTEGER(position))
            value = self.select(is_it, REAL(option), value)
        return value

    def plus(self, left: ir.Value, right: ir.Value) -> ir.Value:
        return self.fadd(left, right, flags=_fusing(left))

    def times(self, left: ir.Value, right: ir.Value) -> ir.Value:
        return self.fmul(left, right, flags=_fusing(left))

    def broadcast(self, value: ir.Value, vector: ir.VectorType = VECTOR) -> ir.Value:
        first = self.insert_element(vector(ir.Undefined), value, ir.IntType(32)(0))
        return self.shuffle_vector(first, first, ir.VectorType(ir.IntType(32), vector.count)(None))

    def evaluate(self, expression: sympy.Expr, known: dict[sympy.Expr, ir.Value]) -> ir.Value:
        """Return the value of an expression. `known` holds its symbols and gains its parts."""
        if expression not in known:
            known[expression] = self._evaluate(expression, known)
        return known[expression]

    def _evaluate(self, expression: sympy.Expr, known: dict[sympy.Expr, ir.Value]) -> ir.Value:
        if expression.is_number:
            return self.real(float(expression))
        values = [self.evaluate(argument, known) for argument in expression.args]
        match expression:
            case sympy.Add():
                return reduce(self.plus, values)
            case sympy.Mul():
                return reduce(self.times, values)
            case sympy.Pow(exp=power) if power.is_Integer and abs(power) <= 4:
                product = reduce(self.fmul, [values[0]] * abs(int(power)))
                return product if power > 0 else self.fdiv(self.real(1.0), product)
            case sympy.Pow():
                return self.intrinsic("llvm.pow", values)
            case sympy.Min() | sympy.Max():
                order = "<" if isinstance(expression, sympy.Min) else ">"
                return reduce(
                    lambda a, b: self.select(self.fcmp_ordered(order, a, b), a, b), values
                )
            case sympy.Heaviside():
                zero, half, one = map(self.real, (0.0, 0.5, 1.0))
                step = self.select(self.fcmp_ordered(">", values[0], zero), one, zero)
                return self.select(self.fcmp_ordered("==", values[0], zero), half, step)
        return self.intrinsic(_INTRINSICS[expression.func], values)

    def intrinsic(self, name: str, values: list[ir.Value]) -> ir.Value:
        name += ".f64" if self.real == REAL else f".v{self.real.count}f64"
        if name not in self.module.globals:
            ir.Function(self.module, ir.FunctionType(self.real, len(values) * [self.real]), name)
        return self.call(self.module.globals[name], values)

    def compile(self) -> tuple[Any, int]:
        """Return the engine, which must be kept alive, and the address of the function."""
        self.ret_void()
        binding.initialize_native_target()
        binding.initialize_native_asmprinter()
        machine = binding.Target.from_default_triple().create_target_machine(
            cpu=binding.get_host_cpu_name(),
            features=binding.get_host_cpu_features().flatten(),
            opt=2,
            jit=True,
        )
        module = binding.parse_assembly(instructions := str(self.module))
        if not (code := read_machine_code(instructions)):
            passes = binding.create_pass_builder(machine, binding.create_pipeline_tuning_options(1))
            passes.getModulePassManager().run(module, passes)
        engine = binding.create_mcjit_compiler(module, machine)
        engine.set_object_cache(lambda _, new: keep_machine_code(instructions, new), lambda _: code)
        engine.finalize_object()
        return engine, engine.get_function_address("run")


def has_wide_registers() -> bool:
    """Return whether one register holds eight SIMD lanes, as with AVX-512."""
    return bool(binding.get_host_cpu_features().get("avx512f"))


def _fusing(value: ir.Value) -> tuple[str, ...]:
    """Vectors may use fused multiply-add. Scalars may not, so every processor rounds them alike."""
    return ("contract",) if isinstance(value.type, ir.VectorType) else ()


def _integer(value: ir.Value | int) -> ir.Value:
    return INTEGER(value) if isinstance(value, int) else value
