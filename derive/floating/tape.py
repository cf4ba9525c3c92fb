"""Formulas as straight-line code, with their derivatives.

A tape records each operation once, so equal parts are shared. It is differentiated operation by operation, which is
the forward mode of automatic differentiation: the work is in proportion to the tape, and nothing is ever expanded.
"""

from __future__ import annotations

import math
import operator
from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import dataclass
from functools import cached_property, reduce
from typing import TypeAlias, cast

import numpy as np

from derive.algebra.samples import Floats

Numbers: TypeAlias = Sequence[float]
Parameters: TypeAlias = "Sequence[float | Floats]"  # An array holds one value for each point.

FAILURES = (ArithmeticError, TypeError, ValueError)  # what a formula raises outside its domain

_INFIX = {"+", "-", "*", "/", "<", "<=", "==", "!=", "&", "|"}
_FOLDED = {"+": operator.add, "-": operator.sub, "*": operator.mul}
_ELEMENTARY = ("exp", "expm1", "log", "log1p", "sqrt", "sin", "cos", "tan", "sinh", "cosh", "tanh")
_INVERSE = ("tan", "sinh", "cosh", "tanh")
FUNCTIONS = (*_ELEMENTARY, *(f"a{name}" for name in _INVERSE))


@dataclass(frozen=True, eq=False)
class Step:
    """One operation. An input has no arguments, and its `operation` is its name in the code."""

    number: int
    operation: str
    arguments: tuple[Value, ...]


Value: TypeAlias = "Step | float"


class Tape:
    def __init__(self) -> None:
        self._steps: dict[tuple[str, tuple[Value, ...]], Step] = {}

    def inputs(self, vector: str, count: int) -> list[Step]:
        return [self.step(f"{vector}[{k}]") for k in range(count)]

    def step(self, operation: str, *arguments: Value) -> Step:
        key = operation, arguments
        if key not in self._steps:
            self._steps[key] = Step(len(self._steps), operation, arguments)
        return self._steps[key]

    def _arithmetic(self, operation: str, left: Value, right: Value) -> Value:
        if isinstance(left, Step) or isinstance(right, Step):
            return self.step(operation, left, right)
        return float(_FOLDED[operation](left, right))

    def sum(self, *terms: Value) -> Value:
        present = [term for term in terms if term != 0]
        return reduce(lambda left, right: self._arithmetic("+", left, right), present) if present else 0.0

    def difference(self, left: Value, right: Value) -> Value:
        return left if right == 0 else self._arithmetic("-", left, right)

    def product(self, *factors: Value) -> Value:
        if 0 in factors:
            return 0.0
        present = [factor for factor in factors if factor != 1]
        return reduce(lambda left, right: self._arithmetic("*", left, right), present) if present else 1.0

    def quotient(self, top: Value, bottom: Value) -> Value:
        if top == 0 or bottom == 1:
            return top
        return 1.0 if top is bottom else self.step("/", top, bottom)

    def power(self, base: Value, exponent: Value) -> Value:
        if isinstance(exponent, Step):
            return self.step("power", base, exponent)
        if exponent < 0:
            return self.quotient(1.0, self.power(base, -exponent))
        if exponent in (0, 1, 2, 3, 4):
            return self.product(*[base] * int(exponent))
        return self.step("sqrt", base) if exponent == 0.5 else self.step("power", base, exponent)

    def choice(self, condition: Value, value: Value, otherwise: Value) -> Value:
        if not isinstance(condition, Step):
            return value if condition else otherwise
        return value if value == otherwise else self.step("where", condition, value, otherwise)

    def derivatives(self, outputs: Sequence[Value], direction: Mapping[Step, Value]) -> list[Value]:
        """Of the outputs, as each input moves at the rate that `direction` gives it."""
        slopes: dict[Value, Value] = {source: rate for source, rate in direction.items()}
        for step in _needed(outputs):
            if step not in slopes and any(argument in slopes for argument in step.arguments):
                slope = self._chain_rule(step, [slopes.get(argument, 0.0) for argument in step.arguments])
                if slope != 0:
                    slopes[step] = slope
        return [slopes.get(output, 0.0) for output in outputs]

    def jacobian(self, outputs: Sequence[Value], inputs: Sequence[Step]) -> list[Value]:
        """Row by row."""
        columns = [self.derivatives(outputs, {source: 1.0}) for source in inputs]
        return [entry for row in zip(*columns) for entry in row]

    def magnitudes(self, outputs: Sequence[Value]) -> list[Value]:
        """What each output would be if nothing in it cancelled. Its rounding error is in proportion to that."""
        found: dict[Value, Value] = {}

        def magnitude(value: Value) -> Value:
            if not isinstance(value, Step):
                return abs(value)
            return found[value] if value in found else self.step("abs", value)

        for step in _needed(outputs):
            if step.operation in ("+", "-"):
                found[step] = self.sum(*map(magnitude, step.arguments))
            elif step.operation == "*":
                found[step] = self.product(*map(magnitude, step.arguments))
            elif step.operation == "/":
                found[step] = self.quotient(magnitude(step.arguments[0]), self.step("abs", step.arguments[1]))
        return list(map(magnitude, outputs))

    def _chain_rule(self, step: Step, slopes: list[Value]) -> Value:
        if len(slopes) == 1:
            return self._of_function(step, step.arguments[0], slopes[0])
        if step.operation == "where":
            return self.choice(step.arguments[0], slopes[1], slopes[2])
        (u, v), (du, dv) = step.arguments, slopes
        match step.operation:
            case "+":
                return self.sum(du, dv)
            case "-":
                return self.difference(du, dv)
            case "*":
                return self.sum(self.product(du, v), self.product(u, dv))
            case "/":
                return self.difference(self.quotient(du, v), self.product(step, self.quotient(dv, v)))
            case "power":
                by_base = self.product(v, self.power(u, self.difference(v, 1.0)), du)
                return self.sum(by_base, self.product(step, self.step("log", u), dv))
            case "logaddexp":
                first, second = (self.step("exp", self.difference(term, step)) for term in (u, v))
                return self.sum(self.product(first, du), self.product(second, dv))
        return 0.0  # a comparison

    def _of_function(self, step: Step, u: Value, du: Value) -> Value:
        match step.operation:
            case "exp":
                return self.product(step, du)
            case "expm1":
                return self.product(self.step("exp", u), du)
            case "log":
                return self.quotient(du, u)
            case "log1p":
                return self.quotient(du, self.sum(1.0, u))
            case "sqrt":
                return self.quotient(du, self.product(2.0, step))
            case "sin":
                return self.product(self.step("cos", u), du)
            case "cos":
                return self.product(-1.0, self.step("sin", u), du)
            case "tan":
                return self.product(self.sum(1.0, self.product(step, step)), du)
            case "atan":
                return self.quotient(du, self.sum(1.0, self.product(u, u)))
            case "sinh":
                return self.product(self.step("cosh", u), du)
            case "cosh":
                return self.product(self.step("sinh", u), du)
            case "tanh":
                return self.product(self.difference(1.0, self.product(step, step)), du)
            case "asinh":
                return self.quotient(du, self.step("cosh", step))
            case "acosh":
                return self.quotient(du, self.step("sinh", step))
            case "atanh":
                return self.quotient(du, self.difference(1.0, self.product(u, u)))
        raise NotImplementedError(f"the derivative of {step.operation}")


def _needed(outputs: Iterable[Value]) -> list[Step]:
    """The steps that the outputs rest on, in an order in which they can be computed."""
    found: set[Step] = set()
    waiting = list(outputs)
    while waiting:
        value = waiting.pop()
        if isinstance(value, Step) and value not in found:
            found.add(value)
            waiting.extend(value.arguments)
    return sorted(found, key=lambda step: step.number)


def _logaddexp(first: float, second: float) -> float:
    return max(first, second) + math.log1p(math.exp(-abs(first - second)))


def _where(condition: bool, value: float, otherwise: float) -> float:
    return value if condition else otherwise


_FOR_NUMBERS = {
    **{name: getattr(math, name) for name in FUNCTIONS},
    "power": math.pow,
    "logaddexp": _logaddexp,
    "where": _where,
}
_FOR_ARRAYS = {
    **{name: getattr(np, name) for name in (*_ELEMENTARY, "power", "logaddexp", "where")},
    **{f"a{name}": getattr(np, f"arc{name}") for name in _INVERSE},
}


class Program:
    """Some outputs of a tape, as a function of its inputs `x` and `p`. The code holds no text of the user's.

    `strictly` is that function in Python's floats. It raises one of the `FAILURES` outside a formula's domain.
    """

    def __init__(self, outputs: Sequence[Value]) -> None:
        lines = [f"    v{step.number} = {_code(step)}" for step in _needed(outputs)]
        source = "\n".join(["def program(x, p):", *lines, f"    return [{', '.join(map(_name, outputs))}]"])
        self._code = compile(source, "<tape>", "exec")
        self._outputs, self._count = outputs, len(outputs)
        self._not_zero = [k for k, output in enumerate(outputs) if output != 0]
        self.strictly: Callable[[Numbers, Numbers], list[float]] = self.with_functions(_FOR_NUMBERS)
        self._for_arrays = self.with_functions(_FOR_ARRAYS)

    def with_functions(self, library: Mapping[str, object]) -> Callable[..., list]:
        """For any kind of number, given its elementary functions by name."""
        names = {**library, "inf": math.inf, "nan": math.nan}
        exec(self._code, names)
        return cast(Callable[..., list], names["program"])

    def at(self, x: Numbers, p: Numbers) -> list[float]:
        """At one point, in Python's floats. Outside a formula's domain its value is NaN or infinite."""
        try:
            return self.strictly(x, p)
        except FAILURES:  # The failure may lie in a branch that is not taken.
            return self.over(np.array(x, dtype=float), p).tolist()

    def for_integrator(self, p: Numbers) -> Callable[[Floats, float], list[float]]:
        """As `at`, for an array and a time. What depends on `p` alone is computed once, and no other call is made."""

        def slowly(x: Floats, _: float = 0.0) -> list[float]:
            return self.at(x.tolist(), p)

        try:
            return self._staged(p, slowly)
        except FAILURES:
            return slowly

    @cached_property
    def _staged(self) -> Callable[..., Callable[[Floats, float], list[float]]]:
        moving: set[Value] = set()
        once, always = [], []
        for step in _needed(self._outputs):
            if step.operation.startswith("x[") or moving.intersection(step.arguments):
                moving.add(step)
                always.append(f"            v{step.number} = {_code(step)}")
            else:
                once.append(f"    v{step.number} = {_code(step)}")
        lines = [
            "def staged(p, slowly):",
            *once,
            "    def program(array, _):",
            "        try:",
            "            x = array.tolist()",
            *always,
            f"            return [{', '.join(map(_name, self._outputs))}]",
            "        except FAILURES:",
            "            return slowly(array)",
            "    return program",
        ]
        names = {**_FOR_NUMBERS, "inf": math.inf, "nan": math.nan, "FAILURES": FAILURES}
        exec(compile("\n".join(lines), "<tape>", "exec"), names)
        return cast(Callable[..., Callable[[Floats, float], list[float]]], names["staged"])

    def over(self, x: Floats, p: Parameters) -> Floats:
        """At many points. The first axis of `x` runs over the inputs, and that of the result over the outputs."""
        with np.errstate(all="ignore"):
            values = self._for_arrays(x, list(map(np.float64, p)))
        result = np.zeros((self._count, *x.shape[1:]))
        for k in self._not_zero:
            result[k] = values[k]
        return result


def _name(value: Value) -> str:
    return f"v{value.number}" if isinstance(value, Step) else repr(value)


def _code(step: Step) -> str:
    names = list(map(_name, step.arguments))
    if step.operation in _INFIX:
        return f" {step.operation} ".join(names)
    return f"{step.operation}({', '.join(names)})" if names else step.operation
