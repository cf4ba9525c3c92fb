"""Runs Debian's AUTO-07p on a model. It needs the packages auto-07p and gfortran."""

import shutil
import subprocess
from pathlib import Path
from typing import NamedTuple

import sympy as sp

LIBRARY = Path("/usr/lib/auto-07p/lib")
KINDS = {3: "HB", 5: "LP", 6: "BP", 7: "PD", 8: "TR", 9: "EP", -4: "UZ"}
COMMON = "NMX=3000, NPR=3000, IAD=3, EPSL=1e-8, EPSU=1e-8, EPSS=1e-6, DSMIN=1e-9, IID=0"
SOURCE = """
subroutine func(ndim, u, icp, par, ijac, f, dfdu, dfdp)
  double precision u(*), par(*), f(*)
{rates}
end
subroutine stpnt(ndim, u, par, t)
  double precision u(*), par(*)
{start}
end
subroutine bcnd; end
subroutine icnd; end
subroutine fopt; end
subroutine pvls; end
"""


class Point(NamedTuple):
    kind: str
    label: int
    parameter: float


def is_installed():
    return LIBRARY.is_dir() and shutil.which("gfortran")


class Auto:
    """`rates` maps each state to its rate, with no parameters but the keys of `varied`. `state` is an equilibrium."""

    def __init__(self, folder, rates, varied, state):
        self.folder, self.size = folder, len(rates)
        names = {x: sp.Symbol(f"u({k})") for k, x in enumerate(rates, 1)}
        names |= {symbol: sp.Symbol(f"par({k})") for k, symbol in enumerate(varied, 1)}
        lines = [_assignment(f"f({k})", rate.xreplace(names)) for k, rate in enumerate(rates.values(), 1)]
        start = [_assignment(str(name), sp.Float(x)) for name, x in zip(names.values(), (*state, *varied.values()))]
        (folder / "model.f90").write_text(SOURCE.format(rates="\n".join(lines), start="\n".join(start)))

    def compile(self):
        words = ["gfortran", "-O2", "-fopenmp", "model.f90", *LIBRARY.glob("*.o"), "-o", "model"]
        subprocess.run(words, cwd=self.folder, check=True)

    def run(self, constants, after="last", keep="last"):
        """The labelled points. It restarts from the solutions that were kept under the name `after`."""
        if "IRS=0" not in constants:
            shutil.copy(self.folder / after, self.folder / "fort.3")
        text = f"NDIM={self.size}, {COMMON}\n{constants}\n"
        subprocess.run(["./model"], cwd=self.folder, input=text, capture_output=True, text=True)
        shutil.copy(self.folder / "fort.8", self.folder / keep)
        rows = (line.split() for line in (self.folder / "fort.7").read_text().splitlines())
        labelled = (row for row in rows if len(row) > 4 and row[0] != "0" and row[3] != "0")
        return [Point(_kind(int(row[2])), int(row[3]), float(row[4])) for row in labelled]


def _kind(code):
    """The tens say which kind of curve the point is on."""
    return KINDS.get(code % 10 if code > 0 else -(-code % 10), "")


def _assignment(name, value):
    return sp.fcode(value, assign_to=sp.Symbol(name), source_format="free", standard=95)
