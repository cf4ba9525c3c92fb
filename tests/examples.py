"""Models that are not in the catalogue, written briefly."""

import re
from functools import cache

import sympy as sp

import derive
from derive.kernels.module import imported, module_source

FUNCTIONS = {"exp", "log", "tanh", "cosh", "sinh", "sqrt", "asinh", "Min", "Max", "Abs", "Piecewise", "Ne", "True"}


def model(equations, positive="all", name="m", **options):
    """`positive` names the positive symbols; the others are real."""
    names = set(re.findall(r"[A-Za-z_]\w*", " ".join([*equations, *equations.values()]))) - FUNCTIONS
    chosen = names if positive == "all" else set(positive.split())
    symbols = {n: sp.Symbol(n, positive=True) if n in chosen else sp.Symbol(n, real=True) for n in names}
    rates = {symbols[x]: sp.sympify(rate, locals=symbols, rational=True) for x, rate in equations.items()}
    return derive.Model(name, rates, **options)


OTHERS = {
    "brusselator": ({"x": "a-(b+1)*x+x**2*y", "y": "b*x-x**2*y"}, "all"),
    "van_der_pol": ({"x": "y", "y": "mu*(1-x**2)*y-x+a"}, "mu"),
    "auto_pp2": ({"x": "p2*x*(1-x)-x*y-p1*(1-exp(-p3*x))", "y": "-y+p4*x*y"}, "all"),
    "morris_lecar_fast": (
        {
            "v": "y-0.5*(v+0.5)-2*w*(v+0.7)-(1+tanh((v+0.01)/0.15))/2*(v-1)",
            "w": "1.15*((1+tanh((v-z)/0.145))/2-w)*cosh((v-0.1)/0.29)",
        },
        "w",
    ),
    "rm_tanh": ({"x": "r*x*(1-x/K)-a*tanh(b*x)*y", "y": "y*(a*tanh(b*x)-m)"}, "all"),
    "holling_tanner": ({"x": "r*x*(1-x/K)-a*x*y/(b+x)", "y": "s*y*(1-y/(h*x))"}, "all"),
    "bautin_normal_form": (
        {"x": "b1*x-y+b2*x*(x**2+y**2)-x*(x**2+y**2)**2", "y": "x+b1*y+b2*y*(x**2+y**2)-y*(x**2+y**2)**2"},
        "",
    ),
    "competition": ({"x": "r*x*(1-x-a*y)", "y": "s*y*(1-y-b*x)"}, "all"),
    "sir": ({"S": "-beta*S*I", "I": "beta*S*I-gamma*I"}, "all"),
    "sir_births": ({"S": "mu*N-beta*S*I/N-mu*S", "I": "beta*S*I/N-(gamma+mu)*I"}, "all"),
    "chemostat": ({"S": "D*(S0-S)-m*S*x/(Y*(a+S))", "x": "x*(m*S/(a+S)-D)"}, "all"),
    "ross": ({"x": "a*y*(1-x)-r*x", "y": "b*x*(1-y)-m*y"}, "all"),
    "haldane": ({"S": "D*(S0-S)-m*S*x/(a+S+S**2/k)", "x": "x*(m*S/(a+S+S**2/k)-D)"}, "all"),
    "gompertz": ({"x": "r*x*log(K/x)-a*x*y", "y": "y*(b*x-d)"}, "all"),
    "herd": ({"x": "r*x*(1-x/K)-a*sqrt(x)*y", "y": "y*(b*sqrt(x)-d)"}, "all"),
    "fitzhugh_nagumo": ({"v": "v-v**3/3-w+I", "w": "eps*(v+a-b*w)"}, "eps b"),
    "selkov": ({"x": "-x+a*y+x**2*y", "y": "b-a*y-x**2*y"}, "all"),
    "toggle": ({"u": "a/(1+v**n)-u", "v": "b/(1+u**m)-v"}, "all"),
    "ramp_response": ({"x": "r*x*(1-x/K)-y*Min(a*x, c)", "y": "y*(e*Min(a*x, c)-d)"}, "all"),
    "refuge": ({"x": "r*x*(1-x/K)-a*Max(x-R, 0)*y", "y": "y*(b*Max(x-R, 0)-d)"}, "all"),
    "stommel": ({"x": "mu-x*Abs(1-x)"}, "mu"),
    "bogdanov_takens": ({"x": "y", "y": "b1+b2*x+x**2-x*y"}, ""),
    "cusp": ({"x": "a+b*x-x**3"}, ""),
}
IN_SPACE = {
    "lorenz": ({"x": "sigma*(y-x)", "y": "rho*x-y-x*z", "z": "x*y-beta*z"}, "rho sigma beta"),
    "catalytic_oscillator": (
        {"x": "2*q1*(1-x-y-s)**2-2*q5*x**2-q3*x*y", "y": "q2*(1-x-y-s)-q6*y-q3*x*y", "s": "q4*(1-x-y-s)-k*q4*s"},
        "all",
    ),
    "scaled_seir": (
        {"S": "mu-beta*S*I-mu*S", "E": "beta*S*I-(sigma+mu)*E", "I": "sigma*E-(gamma+mu)*I", "R": "gamma*I-mu*R"},
        "all",
    ),
    "holling_chain": (
        {"x": "x*(1-x)-a*x*y/(1+b*x)", "y": "a*x*y/(1+b*x)-c*y*z/(1+f*y)-d*y", "z": "c*y*z/(1+f*y)-m*z"},
        "all",
    ),
    "long_chain": (
        {f"x{k}": f"x{k}*({'r-x1' if k == 1 else f'a*x{k - 1}-d'}{f'-x{k + 1}' * (k < 10)})" for k in range(1, 11)},
        "all",
    ),
}


@cache
def named(name):
    return model(*(OTHERS | IN_SPACE)[name], name=name) if name in OTHERS | IN_SPACE else derive.load(name)


@cache
def analysed(name):
    return derive.analyse(named(name))


@cache
def kernels(name):
    return kernels_of(analysed(name))


def kernels_of(analysis):
    return imported(analysis.model.name, module_source(analysis))
