"""Textbook models of three and four states, with all symbols positive."""

import re

import sympy as sp

from derive import Model

EQUATIONS = {
    # Li and Muldowney 1995
    "seir": "S: Lam - beta*S*I - mu*S; E: beta*S*I - (sigma + mu)*E; I: sigma*E - (gamma + mu)*I; R: gamma*I - mu*R",
    # Liu, Takeuchi and Iwami 2008
    "svir": """S: mu - mu*S - beta*S*I - alpha*S; V: alpha*S - beta1*V*I - (gamma1 + mu)*V;
        I: beta*S*I + beta1*V*I - (gamma + mu)*I""",
    "host_vector": """Sh: Lh - bh*Sh*Iv - muh*Sh; Ih: bh*Sh*Iv - (gamma + muh)*Ih; Rh: gamma*Ih - muh*Rh;
        Sv: Lv - bv*Sv*Ih - muv*Sv; Iv: bv*Sv*Ih - muv*Iv""",
    # Nowak and Bangham 1996
    "virus": "x: lam - d*x - beta*x*v; y: beta*x*v - a*y; v: k*y - u*v",
    # Xiao and Ruan 2007
    "sirs_nonmonotone": "I: k*I*(N0 - I - R)/(1 + alpha*I**2) - (d + mu)*I; R: mu*I - (d + gamma)*R",
    "closed_sir": "S: -beta*S*I; I: beta*S*I - gamma*I; R: gamma*I",
    "closed_sirs": "S: -beta*S*I + w*R; I: beta*S*I - gamma*I; R: gamma*I - w*R",
    "chemostat_two": """S: D*(S0 - S) - m1*S*x1/(Y1*(a1 + S)) - m2*S*x2/(Y2*(a2 + S));
        x1: x1*(m1*S/(a1 + S) - D); x2: x2*(m2*S/(a2 + S) - D)""",
    "lv_chain": "x: x*(r*(1 - x/K) - a1*y); y: y*(e1*a1*x - d1 - a2*z); z: z*(e2*a2*y - d2)",
    "npz": "N: -u*N*P + m*P + d*Z; P: u*N*P - g*P*Z - m*P; Z: g*P*Z - d*Z",
    "enzyme": "S: -k1*S*E + k2*C + k4*P; E: -k1*S*E + (k2 + k3)*C; C: k1*S*E - (k2 + k3)*C; P: k3*C - k4*P",
}


def written(text, name="model", assume=(), **options):
    """A model from `state: rate; state: rate`."""
    names = set(re.findall(r"[A-Za-z]\w*", text)) - {"exp", "log", "sqrt", "Min", "Max"}
    symbols = {name: sp.Symbol(name, positive=True) for name in names}
    pairs = (line.split(":") for line in text.split(";"))
    equations = {symbols[state.strip()]: sp.sympify(rate.strip(), symbols) for state, rate in pairs}
    return Model(name, equations, [sp.sympify(condition, symbols) for condition in assume], **options)


def textbook(name, **options):
    return written(EQUATIONS[name], name, **options)


def formula(text):
    """With the same symbols as the models have."""
    names = set(re.findall(r"[A-Za-z]\w*", text)) - {"exp", "log", "sqrt"}
    return sp.sympify(text, {name: sp.Symbol(name, positive=True) for name in names})
