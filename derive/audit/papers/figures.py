"""Redraws the figures of the source papers from the equations. `make figures` runs it."""

from __future__ import annotations

import sys
from collections.abc import Callable, Mapping
from concurrent.futures import ThreadPoolExecutor
from dataclasses import dataclass
from fractions import Fraction
from pathlib import Path
from typing import TypeAlias

import numpy as np
import sympy as sp
from matplotlib.axes import Axes

from derive.analysis.driver import analyse
from derive.documents.figures import style
from derive.documents.figures.diagrams import plot_diagram, plot_map
from derive.documents.figures.portrait import plot_portrait
from derive.documents.proofs.escaping import escaped
from derive.formats.loading import load
from derive.models.model import Model
from derive.numerics.diagram import bifurcations
from derive.numerics.results import RegimeMap
from derive.numerics.sweep import regime_map
from derive.support import files
from derive.support.parallel import for_each
from derive.support.rendering import render

Values: TypeAlias = dict[str, object]  # Numbers, fractions or text, by the names of parameters.
Range: TypeAlias = tuple[float, float]


@dataclass(frozen=True)
class Figure:
    """`values` are the paper's where it prints them; `chosen` are ours, where it does not."""

    where: str
    model: str
    draw: Callable[..., Axes]
    values: Values
    chosen: Values
    options: dict[str, object]

    @property
    def stem(self) -> str:
        return "_".join("".join(c if c.isalnum() else " " for c in self.where.lower()).split())


def _diagram(model: str, values: Values, state: str | None = None, **vary: Range) -> Axes:
    return plot_diagram(bifurcations(model, vary, values, cycles=True), state=state)


def _map(model: str, values: Values, **vary: Range) -> Axes:
    with ThreadPoolExecutor(1) as executor:  # The figures are drawn side by side already.
        return plot_map(
            regime_map(model, {name: (*ends, 160) for name, ends in vary.items()}, values, executor=executor)
        )


def _criticality(model: str, values: Values, **vary: Range) -> Axes:
    """Where the Hopf locus exists, and of which kind it is, from the derived conditions."""
    analysis = analyse(model)
    (hopf,), named = analysis.hopf, {s.name: s for s in (*analysis.model.parameters, *analysis.model.groups)}
    axes = {name: np.linspace(low, high, 400) for name, (low, high) in vary.items()}
    grid = np.meshgrid(*axes.values())
    assert hopf.subcritical is not None
    fixed, varied = {named[name]: sp.S(value) for name, value in values.items()}, [named[name] for name in vary]
    exists = sp.lambdify(varied, hopf.locus.when.xreplace(fixed))(*grid)
    is_subcritical = sp.lambdify(varied, hopf.subcritical.xreplace(fixed))(*grid)
    words = ("no Hopf bifurcation", "supercritical", "subcritical")
    return plot_map(RegimeMap(analysis.model, axes, {}, words, exists * (1 + is_subcritical), ()))


def _graphs(model: Model, curves: dict[str, sp.Expr], end: float, name: str) -> Axes:
    """Of functions of the first state, each under its label."""
    ax, xs = style.axes_or_new(None), np.linspace(end / 1000, end, 1000)
    for (words, formula), colour, dashes in zip(curves.items(), (style.BLUE, style.RED), ("-", "--")):
        with np.errstate(all="ignore"):  # in a branch that is not taken
            ys = sp.lambdify(model.states[0], formula)(xs)
        ax.plot(xs, ys, dashes, color=colour, label=words)
    ax.set(xlabel=style.label(model.states[0].name), ylabel=name)
    style.legend(ax)
    return ax


def _harvest(name: str, values: Values) -> Axes:
    """What the parameter `h` takes from the rate of the prey."""
    model = load(name)
    given, rate = model.values(values), model.equations[model.states[0]]
    without = {symbol: sp.S.Zero if symbol.name == "h" else value for symbol, value in given.items()}
    return _graphs(model, {"_harvest": rate.xreplace(without) - rate.xreplace(given)}, 3, "harvest")


def _dulac_exponents(name: str, values: Values, deaths: tuple[str, str]) -> Axes:
    """Dalziel's alpha(N, m): the exponent at which the divergence for P**(alpha - 1)/f(N) vanishes at N."""
    model = load(name)
    (prey, predators), (growth, gain) = model.states, model.equations.values()
    response = -growth.diff(predators)
    exponent = -response * (growth.subs(predators, 0) / response).diff(prey) / gain.diff(predators)
    ax = _graphs(
        model, {f"$m$ = {m}": exponent.xreplace(model.values(values | {"m": m})) for m in deaths}, 7, r"$\alpha$"
    )
    for line in ax.lines:  # It has a pole at the equilibrium.
        line.set_ydata(np.ma.masked_outside(line.get_ydata(), -40, 40))
    ax.set_ylim(-30, 30)
    return ax


def _figure(
    where: str,
    model: str,
    draw: Callable[..., Axes],
    values: Mapping[str, object] | None = None,
    chosen: Mapping[str, object] | None = None,
    **options: object,
) -> Figure:
    return Figure(where, model, draw, dict(values or {}), dict(chosen or {}), options)


def _dalziel(K: int, g: int | str, rest: int | str) -> Values:
    """The paper gives the equilibrium `rest` of the prey, which fixes the death rate."""
    prey = Fraction(rest)
    return {"r": 1, "a": 1, "h": 1, "K": K, "g": Fraction(g), "m": prey**2 / (prey**2 + prey + Fraction(g))}


_SCALED = {"r": 4, "K": 1}  # Then A and H are Kribs's a and h.
_PLANE = {"A": (0, 2), "H": (0, 5)}
_UNIT = {"r": 1, "b": 1, "c": 1, "K": 1}
_RATIO = {"r": 1, "K": 1, "m": 1, "b": "0.5", "d": "0.25"}
_FIT = {"a": 1, "b": "48.622", "d": "5.847", "m": "4.9165", "T": "0.108704"}  # fitted to Bohn's Table I
_TANNER = {"r": "5.4", "s": "2.8", "b": 2, "h": "0.01"}
_VARLEY = {"r": 4, "K": 1, "beta": 2, "d": 1}
_ARDITI = {"h": "0.1", "e": "0.2", "q": "0.9"}
_RAMP = {"d": "0.2", "T1": "0.2", "T2": "0.6"}
_LOW = {"a": 1, "b": 1, "d": "0.4023", "m": 1, "T1": "0.1", "T2": "0.2"}  # gives Bohn's transcritical h = 0.22
_HVH, _BDA = {"alpha": "0.5", "r": "0.5"}, {"a": "0.5", "r": "0.5"}
_ARDITI_PORTRAITS = (  # The paper's are sketches, so the values only put each model into the case that is shown.
    ("1(a)", "holling_malthus", _BDA, (18, 2), ((0, 60), (0, 5))),
    ("1(b)", "interference_malthus", {**_HVH, "m": "0.5"}, (10, 1), ((0, 80), (0, 8))),
    ("1(c)", "interference_malthus", {**_HVH, "m": 1, "r": "0.4"}, (10, 2), ((0, 60), (0, 5))),
    ("1(d)", "interference_malthus", {**_HVH, "m": 1, "r": "0.2"}, (50, 1), ((0, 60), (0, 5))),
    ("1(e)", "interference_malthus", {**_HVH, "m": "1.5"}, (3, 0.5), ((0, 10), (0, 1))),
    ("1(f)", "beddington_deangelis_malthus", {**_BDA, "w": "0.8"}, (10, 1), ((0, 80), (0, 8))),
    ("2(b)", "interference", {**_HVH, "m": "0.5", "K": 15}, (3, 1), ((0, 17), (0, 1.2))),
    ("2(c)", "interference", {**_HVH, "m": "0.5", "K": 200}, (10, 1), ((0, 210), (0, 5))),
    ("2(d) to (f), with two equilibria", "interference", {**_HVH, "m": "1.5", "K": 30}, (9, 1), ((0, 32), (0, 1.5))),
    ("2(d) to (f), with none", "interference", {**_HVH, "m": "1.5", "K": 5}, (4, 1), ((0, 5.5), (0, 1.5))),
    ("2(g)", "beddington_deangelis", {**_BDA, "w": "0.3", "K": 70}, (10, 1), ((0, 75), (0, 4))),
    ("2(h)", "beddington_deangelis", {**_BDA, "w": 3, "K": 70}, (10, 1), ((0, 75), (0, 4))),
)

FIGURES = [
    _figure("Kribs, Figure 1", "harvest_sharp", _map, {}, _SCALED, A=(0, 1), H=(0, 2)),
    _figure("Kribs, Figure 2", "harvest_sharp", _diagram, {}, {**_SCALED, "A": "0.3"}, H=(0, 1.5)),
    _figure("Kribs, Figure 3", "harvest_smooth", _map, {}, _SCALED, **_PLANE),
    _figure("Kribs, Figure 4", "harvest_smooth", _diagram, {}, {**_SCALED, "A": "0.3"}, H=(0, 2)),
    *(
        _figure(f"Kribs, Figure {number}", model, _map, {"n": n}, _SCALED, A=(0, 0.8), H=(0, 2.5))
        for number, model, n in (
            (5, "harvest_sharpness", 2),
            (6, "harvest_sharpness", "1.5"),
            (7, "harvest_sharpness", "0.5"),
            (8, "harvest_hill", "0.5"),
            (9, "harvest_hill", 2),
        )
    ),
    _figure(
        "Kribs, Figure 10", "predation_sharpness", _diagram, {**_UNIT, "d": "0.8", "n": 10}, state="y", A=(0.02, 1.4)
    ),
    *(
        _figure(
            f"Kribs, Figure 11({panel})", "predation_sharpness", _diagram, {"n": n}, _UNIT, A=(0.02, 1.2), d=(0.1, 0.95)
        )
        for panel, n in zip("abc", ("0.5", 1, 10))
    ),
    _figure(
        "Kribs, Figure 11(d), in the limit of large n",
        "predation_sharp",
        _diagram,
        {},
        _UNIT,
        A=(0.05, 1.2),
        d=(0.1, 0.95),
    ),
    *(
        _figure(
            f"Kribs, Figure 12({panel})",
            "ratio_sharpness",
            plot_portrait,
            {},
            {**_RATIO, "n": 2, "c": c},
            limits=((0, 1.1), (0, 1)),
        )
        for panel, c in zip("abc", ("0.8", "1.05", "1.4"))
    ),
    _figure("Kribs, Figure 13", "ratio_sharpness", _criticality, {"n": 2}, alpha=(0.8, 2), delta=(0.01, 0.99)),
    *(
        _figure(
            f"Kribs, Figure 14({panel})",
            "ratio_sharp",
            plot_portrait,
            {},
            {**_RATIO, "c": c},
            limits=((0, 1.1), (0, 1)),
        )
        for panel, c in zip("ab", ("0.7", "1.3"))
    ),
    _figure(
        "Dalziel, Figure 1(a)",
        "variable_search",
        plot_portrait,
        {"r": 1, "a": 1, "h": 1, "K": 2, "g": "1/2"},
        {"m": "0.4"},
        limits=((0, 2.2), (0, 5)),
    ),
    _figure(
        "Dalziel, Figure 1(b)",
        "variable_search",
        plot_portrait,
        {"r": 1, "a": 1, "h": 1, "K": 7, "g": "1/7"},
        {"m": "0.8"},
    ),
    *(
        _figure(
            f"Dalziel, Figure {number}",
            "variable_search",
            _dulac_exponents,
            {"r": 1, "a": 1, "h": 1, "K": 7, "g": "1/7"},
            deaths=deaths,
        )
        for number, deaths in ((2, ("0.8294", "0.7373")), (3, ("0.1220", "0.2791")))
    ),
    *(
        _figure(
            f"Dalziel, Figure 4({panel})",
            "rosenzweig_macarthur",
            plot_portrait,
            {"r": 1, "a": 1, "h": 1, "e": 1, "K": K},
            {"d": "0.75"},
        )
        for panel, K in zip("ab", (5, 12))
    ),
    *(
        _figure(f"Dalziel, Figure {panel}", "variable_search", plot_portrait, _dalziel(*values))
        for panel, values in {
            "5(a)": (7, "1/7", "3.5"),
            "5(b)": (12, "1/7", "3.5"),
            "6(a)": (3, "1/15", "0.15"),
            "6(b)": (5, "1/15", "0.15"),
            "7(a)": (5, "1/15", "1"),
            "7(b)": (5, "0.75", "1"),
        }.items()
    ),
    _figure("Bohn, Figure 1", "threshold_smooth", _harvest, {"T": "0.8", "h": "0.5"}),
    _figure(
        "Bohn, Figure 2",
        "threshold_smooth",
        plot_portrait,
        {"a": 1, "b": "0.9", "d": "0.2"},
        {"m": 2, "T": "0.2", "h": "0.2"},
    ),
    _figure(
        "Bohn, Figure 3",
        "threshold_smooth",
        plot_portrait,
        {"a": "2.5", "b": "2.25", "d": "0.2", "m": 5},
        {"T": "0.2", "h": "0.2"},
    ),
    _figure("Bohn, Figure 4", "threshold_smooth", _diagram, {}, _FIT, h=(0.01, 0.25)),
    _figure("Bohn, Figures 5 and 6", "threshold_smooth", plot_portrait, {"h": "0.151201"}, _FIT),
    *(
        _figure(
            f"Bohn, Figure 7({panel})", "threshold_linear", plot_portrait, {**values, **_RAMP}, {**chosen, "h": "0.2"}
        )
        for panel, values, chosen in (
            ("a", {"a": 1, "b": "0.9"}, {"m": 2}),
            ("b", {"a": "2.5", "b": "2.25", "m": 5}, {}),
        )
    ),
    _figure("Bohn, Figure 8", "threshold_linear", plot_portrait, {}, {**_LOW, "h": "0.23"}, limits=((0, 1), (0, 0.5))),
    _figure("Bohn, Figure 10", "threshold_linear", _diagram, {}, _LOW, h=(0.15, 0.3)),
    _figure("Gragnani, Figure 1(a)", "leslie_holling", _diagram, _TANNER, a=(300, 1500), K=(20, 400)),
    _figure(
        "Gragnani, Figure 1(b)",
        "leslie_holling",
        plot_portrait,
        {**_TANNER, "a": 1000, "K": 120},
        limits=((0, 50), (0, 0.25)),
    ),
    _figure("Gragnani, Figure 2(a)", "hassell_varley", _diagram, _VARLEY, e=(0.05, 0.6), a=(1, 18)),
    _figure(
        "Gragnani, Figure 2(b)",
        "hassell_varley",
        plot_portrait,
        {**_VARLEY, "e": "0.3", "a": 15},
        starts=[(x, 1e-4) for x in (0.01, 0.03, 0.1)],
        limits=((0, 1.1), (0, 0.3)),
    ),
    _figure(
        "Arditi, Figure 2(a)",
        "rosenzweig_macarthur",
        plot_portrait,
        {},
        {**_BDA, "h": "0.1", "e": "0.2", "d": "0.9", "K": 70},
    ),
    *(
        _figure(
            f"Arditi, Figure {panel}", model, plot_portrait, {}, {**_ARDITI, **chosen}, starts=[start], limits=limits
        )
        for panel, model, chosen, start, limits in _ARDITI_PORTRAITS
    ),
    _figure("Arditi, Figure 3(a)", "beddington_deangelis_malthus", _map, {**_ARDITI, "a": "0.5"}, w=(0, 2), r=(0, 2)),
    _figure("Arditi, Figure 3(b)", "interference_malthus", _map, {**_ARDITI, "alpha": "0.5"}, m=(0.01, 1.5), r=(0, 2)),
    _figure(
        "Arditi, Figure 3(c)", "beddington_deangelis", _map, {**_ARDITI, "a": "0.5", "K": 70}, w=(0, 0.5), r=(0, 2)
    ),
    _figure("Arditi, Figure 3(d)", "interference", _map, {**_ARDITI, "alpha": "0.5", "K": 70}, m=(0.01, 1.5), r=(0, 2)),
    _figure(
        "Arditi, Figure 4(a)",
        "beddington_deangelis",
        _map,
        {"a": 2, "h": "0.5", "e": "0.3", "q": "0.3", "r": 1},
        w=(0, 1),
        K=(0, 20),
    ),
    _figure("Arditi, Figure 4(b)", "interference", _map, {**_ARDITI, "alpha": "0.5", "r": 1}, m=(0.01, 2), K=(0, 500)),
]


def _drawn(job: tuple[int, Path]) -> None:
    figure = FIGURES[job[0]]
    style.save(
        figure.draw(figure.model, figure.values | figure.chosen, **figure.options), job[1] / f"{figure.stem}.pdf"
    )


def redraw(folder: Path) -> None:
    """Writes each picture, and for each model a LaTeX section that its proof takes in."""
    jobs = [(number, folder) for number in range(len(FIGURES))]
    for_each(_drawn, jobs, lambda job: len(FIGURES[job[0]].options), lambda job: FIGURES[job[0]].where, None)

    def listed(values: Values) -> str:
        return ", ".join(f"{style.label(name)}~=~{escaped(str(value))}" for name, value in values.items())

    sections = {
        folder / f"{name}.tex": render(
            "proofs/figures.tex.j2", figures=[f for f in FIGURES if f.model == name], listed=listed
        )
        for name in dict.fromkeys(load(figure.model).name for figure in FIGURES)
    }
    files.write_all(sections)


if __name__ == "__main__":
    redraw(Path(sys.argv[1]))
