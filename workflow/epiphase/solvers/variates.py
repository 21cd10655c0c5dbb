"""Write random variates as vector instructions, with one SIMD lane for each random path.

Each variate is the quantile function of its distribution at one uniform number, and each uniform
number is a hash of a key and a counter. So a path can be made again from its keys alone, and the
same keys under slightly different rates give a slightly different path.

Saved fits hold keys and not paths. A change to any formula here would change their paths.
"""

import math
from functools import cache

import numpy as np
from llvmlite import ir
from numpy.polynomial import chebyshev
from scipy.special import ndtri_exp

from epiphase.solvers.machine_code import INTEGER, REAL, Writer
from epiphase.solvers.routines import Operand, Value
from epiphase.solvers.special_functions import polynomial

# Several registers' worth, so that the processor has independent work while it waits for a result.
PATHS_AT_ONCE = 32
REALS, WORDS = ir.VectorType(REAL, PATHS_AT_ONCE), ir.VectorType(INTEGER, PATHS_AT_ONCE)
# The increment and the mixing function of the generator SplitMix64.
INCREMENT = 0x9E3779B97F4A7C15
MIXING = ((30, 0xBF58476D1CE4E5B9), (27, 0x94D049BB133111EB))
# Adding this to a real number rounds it to a whole one, which then stands in its lowest bits.
ROUNDER = 1.5 * 2**52
# So many binary places of a key count. The later ones may differ by rounding between processors.
KEY_PLACES = 36
# A binomial with a smaller mean is searched for term by term, in at most so many terms.
LARGEST_SEARCHED_MEAN, MOST_TERMS = 10, 64
# The search asks only after so many terms whether it is done.
TERMS_AT_ONCE = 4
# Under this cumulative hazard, all but 2 in 10⁹ people leave.
LARGEST_HAZARD = 20
# The largest √(−log(4u(1 − u))) that a uniform number u of 53 bits can give.
LARGEST_DEPTH = 6.0
QUANTILE_DEGREE = 10


class VariateWriter(Writer):
    """Writes one function whose real numbers are vectors of `PATHS_AT_ONCE` paths."""

    def __init__(self, arguments: dict[str, ir.Type]) -> None:
        super().__init__(arguments, REALS)

    def value(self, operand: Operand | ir.Value) -> Value:
        if isinstance(operand, Value):
            return operand
        return Value(self, operand if isinstance(operand, ir.Value) else REALS(float(operand)))

    def compare(self, left: Operand, sign: str, right: Operand) -> ir.Value:
        return self.fcmp_ordered(sign, self.value(left).raw, self.value(right).raw)

    def where(self, condition: ir.Value, chosen: Operand, otherwise: Operand) -> Value:
        return self.value(self.select(condition, self.value(chosen).raw, self.value(otherwise).raw))

    def at_most(self, value: Value, limit: Operand) -> Value:
        """Return the smaller of the two. A `value` that is NaN stays NaN."""
        return self.where(self.compare(value, ">", limit), limit, value)

    def intrinsic(self, name: str, values: list[ir.Value]) -> ir.Value:
        # LLVM would call the C library's exponential once for each lane.
        if name == "llvm.exp":
            scale, excess = self._exponential_parts(self.value(values[0]))
            return (scale * excess + scale).raw
        return super().intrinsic(name, values)

    def stream(self, keys: Value, number: ir.Value) -> ir.Value:
        """Return the start of each key's stream of random numbers that has this `number`."""
        whole_keys = self.bitcast((keys * 2**KEY_PLACES + ROUNDER).raw, WORDS)
        return self._hash(self._hash(whole_keys, INTEGER(0)), number)

    def uniform(self, stream: ir.Value, counter: ir.Value) -> Value:
        """Return the number in place `counter` of each stream. It is never 0 or 1."""
        fraction = self.lshr(self._hash(stream, counter), WORDS(12))
        from_one_to_two = self.or_(fraction, self.bitcast(REALS(1.0), WORDS))
        return self.value(self.bitcast(from_one_to_two, REALS)) - (1 - 2**-53)

    def normal_quantile(self, uniform: Value) -> Value:
        depth = (0 - self._logarithm(4 * uniform * (1 - uniform))).at_least(0).sqrt()
        size = depth * polynomial(_quantile_ratios(), depth * (2 / LARGEST_DEPTH) - 1)
        return self.where(self.compare(uniform, "<", 0.5), 0 - size, size)

    def chance_of_leaving(self, hazard: Value) -> Value:
        """Return 1 − exp(−hazard), which is accurate also for a tiny hazard."""
        scale, excess = self._exponential_parts(0 - hazard)
        return (1 - scale) - scale * excess

    def binomial(self, people: Value, hazard: Value, uniform: Value) -> Value:
        """Return how many of the `people` leave, if each stays with the chance exp(−hazard)."""
        hazard = self.at_most(hazard, LARGEST_HAZARD)
        chance = self.chance_of_leaving(hazard)
        odds = chance / (1 - chance)
        is_large = self.compare(people * chance, ">", LARGEST_SEARCHED_MEAN)
        nobody = self.where(is_large, 1, (0 - people * hazard).exp())
        searched, before = self._search(people, odds, nobody, uniform), self.block
        with self.if_then(self._any(is_large)):
            expanded = self.where(is_large, self._expansion(people, chance, uniform), searched)
            within = self.block
        count = self.phi(REALS)
        count.add_incoming(searched.raw, before)
        count.add_incoming(expanded.raw, within)
        return self.at_most(self.value(count), people)

    def _search(self, people: Value, odds: Value, nobody: Value, uniform: Value) -> Value:
        """Count the binomial's probabilities, from that of `nobody`, until they pass `uniform`."""
        # From k to k + 1, the probability is multiplied by odds · ((people + 1) / (k + 1) − 1).
        scale = odds * (people + 1)
        inverses = self._constants([1 / term for term in range(1, MOST_TERMS + 1)])
        first = [INTEGER(0), REALS(0.0), nobody.raw, (uniform - nobody).raw]
        before, body, after = self.block, self.append_basic_block(), self.append_basic_block()
        self.branch(body)
        self.position_at_end(body)
        term, *carried = phis = [self.phi(each.type) for each in first]
        count, probability, remainder = map(self.value, carried)
        for _ in range(TERMS_AT_ONCE):
            count = self.where(self.compare(remainder, ">", 0), count + 1, count)
            inverse = self.value(self.broadcast(self.get(inverses, term), REALS))
            probability = probability * (scale * inverse - odds)
            remainder, term = remainder - probability, self.add(term, INTEGER(1))
        later = [term, count.raw, probability.raw, remainder.raw]
        for phi, start, end in zip(phis, first, later, strict=True):
            phi.add_incoming(start, before)
            phi.add_incoming(end, body)
        is_open = self._any(self.compare(remainder, ">", 0))
        self.cbranch(
            self.and_(is_open, self.icmp_signed("<", term, INTEGER(MOST_TERMS))), body, after
        )
        self.position_at_end(after)
        return count

    def _constants(self, numbers: list[float]) -> ir.Value:
        kind = ir.ArrayType(REAL, len(numbers))
        table = ir.GlobalVariable(self.module, kind, self.module.get_unique_name("constants"))
        table.initializer, table.global_constant, table.linkage = kind(numbers), True, "internal"
        return self.bitcast(table, REAL.as_pointer())

    def _expansion(self, people: Value, chance: Value, uniform: Value) -> Value:
        """The Cornish–Fisher expansion of the binomial's quantile, to the order 1 / sd."""
        score, spread = self.normal_quantile(uniform), chance * (1 - chance)
        mean, sd, square = people * chance, (people * spread).sqrt(), score * score
        skewness = (2 + 2 * chance + (1 - 2 * chance) * square) * (1 / 6)
        kurtosis = score * (14 * spread - 2 - (1 + 2 * spread) * square) / (72 * sd.at_least(1))
        quantile = mean + sd * score + skewness + kurtosis
        return self.value(self.intrinsic("llvm.floor", [quantile.at_least(0).raw]))

    def _any(self, flags: ir.Value) -> ir.Value:
        bits = ir.IntType(PATHS_AT_ONCE)
        return self.icmp_unsigned("!=", self.bitcast(flags, bits), bits(0))

    def _hash(self, start: ir.Value, counter: ir.Value) -> ir.Value:
        offset = self.mul(self.add(counter, INTEGER(1)), INTEGER(INCREMENT))
        bits = self.add(start, self.broadcast(offset, WORDS))
        for shift, factor in MIXING:
            bits = self.mul(self.xor(bits, self.lshr(bits, WORDS(shift))), WORDS(factor))
        return self.xor(bits, self.lshr(bits, WORDS(31)))

    def _exponential_parts(self, power: Value) -> tuple[Value, Value]:
        """Return 2ᵏ and exp(r) − 1, where power = k log 2 + r and r is as small as can be."""
        power = self.at_most(power.at_least(-700), 700)
        rounded = power * (1 / math.log(2)) + ROUNDER
        rest = power - (rounded - ROUNDER) * math.log(2)
        exponent = self.add(self.bitcast(rounded.raw, WORDS), WORDS(1023))
        scale = self.value(self.bitcast(self.shl(exponent, WORDS(52)), REALS))
        return scale, rest * polynomial([1 / math.factorial(k) for k in range(1, 9)], rest)

    def _logarithm(self, positive: Value) -> Value:
        """With x = 2ᵏ m and m within √2 of 1, log x is k log 2 + 2 artanh((m − 1) / (m + 1))."""
        exponent = self.lshr(self.bitcast((positive * math.sqrt(2)).raw, WORDS), WORDS(52))
        scale = self.value(self.bitcast(self.shl(exponent, WORDS(52)), REALS))
        as_real = self.bitcast(self.or_(exponent, self.bitcast(REALS(ROUNDER), WORDS)), REALS)
        ratio = (positive - scale) / (positive + scale)
        series = polynomial([2 / k for k in range(1, 13, 2)], ratio * ratio)
        return (self.value(as_real) - (ROUNDER + 1023)) * math.log(2) + ratio * series


@cache
def _quantile_ratios() -> list[float]:
    """The polynomial that gives |Φ⁻¹(u)| / depth, where depth = √(−log(4u(1 − u))).

    Its variable is the depth, scaled to run from −1 to 1.
    """
    scaled = chebyshev.chebpts1(QUANTILE_DEGREE + 1)
    depth = (scaled + 1) * LARGEST_DEPTH / 2
    log_tail = -(depth**2) - np.log(2 + 2 * np.sqrt(-np.expm1(-(depth**2))))
    series = chebyshev.chebfit(scaled, -ndtri_exp(log_tail) / depth, QUANTILE_DEGREE)
    return chebyshev.cheb2poly(series).tolist()
