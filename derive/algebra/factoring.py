"""Factorises one large polynomial in a helper process.

Neither a guard nor Ctrl-C can interrupt FLINT, and its factorisation may take hours. A process can be stopped on every
system. This file is also that process's program, so it imports nothing of derive. Polynomials travel as JSON.
"""

from __future__ import annotations

import json
import signal
import subprocess
import sys
import time
from dataclasses import dataclass
from typing import TypeAlias

from flint import fmpq, fmpq_mpoly, fmpq_mpoly_ctx

_Terms: TypeAlias = list[tuple[list[int], str]]  # the exponents and the coefficient of each term

_GLANCE_SECONDS = 0.1
_HAS_PROCESSOR_TIMER = hasattr(signal, "setitimer")


class OutOfTime(Exception):
    pass


@dataclass(frozen=True)
class Factors:
    constant: fmpq
    factors: list[tuple[fmpq_mpoly, int]]
    seconds: float  # of the helper's processor time


def factors_within(poly: fmpq_mpoly, seconds: float) -> Factors:
    """Raises `OutOfTime`, or `OSError` if the helper fails."""
    context = poly.context()
    request = {"variables": context.nvars(), "terms": _written(poly), "seconds": seconds}
    # With -P, the modules beside this file do not hide those of Python.
    command = [sys.executable, "-P", __file__]
    with subprocess.Popen(command, stdin=subprocess.PIPE, stdout=subprocess.PIPE, stderr=subprocess.DEVNULL) as helper:
        try:
            answer = json.loads(_answer(helper, json.dumps(request).encode(), seconds))
        finally:
            helper.kill()
    factors = [(_read(terms, context), multiplicity) for terms, multiplicity in answer["factors"]]
    return Factors(fmpq(answer["constant"]), factors, answer["seconds"])


def _answer(helper: subprocess.Popen[bytes], request: bytes, seconds: float) -> bytes:
    if _HAS_PROCESSOR_TIMER:
        output = helper.communicate(request)[0]
        if helper.returncode == -signal.SIGPROF:
            raise OutOfTime
    else:
        output = _awaited(helper, request, seconds)
    if helper.returncode:
        raise OSError(f"its helper process ended with status {helper.returncode}")
    return output


def _awaited(helper: subprocess.Popen[bytes], request: bytes, seconds: float) -> bytes:
    """Windows has no timer of processor time. Short waits are counted, so a pause of the machine costs only one."""
    assert helper.stdin
    helper.stdin.write(request)
    helper.stdin.close()
    helper.stdin = None
    for _ in range(1 + round(seconds / _GLANCE_SECONDS)):
        try:
            return helper.communicate(timeout=_GLANCE_SECONDS)[0]
        except subprocess.TimeoutExpired:
            continue
    raise OutOfTime


def _written(poly: fmpq_mpoly) -> _Terms:
    return [(list(map(int, exponents)), str(coefficient)) for exponents, coefficient in poly.terms()]


def _read(terms: _Terms, context: fmpq_mpoly_ctx) -> fmpq_mpoly:
    return context.from_dict({tuple(exponents): fmpq(coefficient) for exponents, coefficient in terms})


def _serve() -> None:
    request = json.load(sys.stdin)
    poly = _read(request["terms"], fmpq_mpoly_ctx.get(("u", request["variables"]), "lex"))
    signal.signal(signal.SIGINT, signal.SIG_DFL)
    if _HAS_PROCESSOR_TIMER:
        signal.signal(signal.SIGPROF, signal.SIG_DFL)
        signal.setitimer(signal.ITIMER_PROF, request["seconds"])
    constant, factors = poly.factor()
    written = [(_written(factor), int(multiplicity)) for factor, multiplicity in factors]
    json.dump({"constant": str(constant), "factors": written, "seconds": time.process_time()}, sys.stdout)


if __name__ == "__main__":
    _serve()
