"""Textbook models of three to five states. All symbols are positive, but the states of Lorenz's two."""

import re

import sympy as sp

from derive import Model
from tests.local.structure.textbook import EQUATIONS as FIRST

EQUATIONS = {
    **FIRST,
    "sir": "S: Lam - beta*S*I - mu*S; I: beta*S*I - (gamma + mu + al)*I; R: gamma*I - mu*R",
    "sirs": "S: Lam - beta*S*I - mu*S + w*R; I: beta*S*I - (gamma + mu)*I; R: gamma*I - (mu + w)*R",
    "sirs_deadly": "S: Lam - beta*S*I - mu*S + w*R; I: beta*S*I - (gamma + mu + al)*I; R: gamma*I - (mu + w)*R",
    "seirs": """S: Lam - beta*S*I - mu*S + w*R; E: beta*S*I - (sigma + mu)*E; I: sigma*E - (gamma + mu)*I;
        R: gamma*I - (mu + w)*R""",
    "siqr": """S: A - beta*S*I - d*S; I: beta*S*I - (gamma + delta + d + al)*I; Q: delta*I - (eps + d + al)*Q;
        R: gamma*I + eps*Q - d*R""",
    "seit": """S: Lam - beta*S*I - mu*S; E: beta*S*I - (k + mu)*E + r*T; I: k*E - (g + mu + d)*I;
        T: g*I - (r + mu)*T""",
    "tuberculosis": "S: Lam - beta*S*I - mu*S; E: (1 - p)*beta*S*I - (k + mu)*E; I: p*beta*S*I + k*E - (mu + d)*I",
    "relapse": "S: Lam - beta*S*I - mu*S; I: beta*S*I - (g + mu)*I + r*R; R: g*I - (r + mu)*R",
    "seir_standard": """S: Lam - beta*S*I/(S + E + I + R) - mu*S; E: beta*S*I/(S + E + I + R) - (sigma + mu)*E;
        I: sigma*E - (gamma + mu)*I; R: gamma*I - mu*R""",
    "sir_standard_deadly": """S: Lam - beta*S*I/(S + I + R) - mu*S; I: beta*S*I/(S + I + R) - (gamma + mu + al)*I;
        R: gamma*I - mu*R""",
    "sirs_saturating": """S: Lam - beta*S*I/(1 + a*I) - mu*S + w*R; I: beta*S*I/(1 + a*I) - (gamma + mu + al)*I;
        R: gamma*I - (mu + w)*R""",
    "sir_logistic": "S: S*(1 - S/K) - beta*S*I/(1 + S); I: beta*S*I/(1 + S) - (g + mu)*I; R: g*I - mu*R",
    "sis_patches": """S1: L1 - b1*S1*I1 - S1 + I1 + S2 - S1; I1: b1*S1*I1 - 2*I1 + I2 - I1;
        S2: L2 - b2*S2*I2 - S2 + I2 + S1 - S2; I2: b2*S2*I2 - 2*I2 + I1 - I2""",
    "competing_prey": "x: x*(2 - x - a*y - z); y: y*(2 - b*x - y - z); z: z*(x + y - 1)",
    "compartments": "A: u - k*A; C: k*A - V*C/(1 + C) - a*C + b*P - e*C; P: a*C - b*P",
    "leslie_two_prey": "x: x*(1 - x - a*z); y: y*(1 - y - b*z); z: s*z*(1 - z/(k + x + y))",
    "lorenz_84": "x: a*(F - x) - y**2 - z**2; y: x*y - b*x*z - y; z: b*x*y + x*z - z",
    "sir_births": """S: mu*(S + I + R) - beta*S*I/(S + I + R) - mu*S; I: beta*S*I/(S + I + R) - (gamma + mu)*I;
        R: gamma*I - mu*R""",
    "seir_saturating": """S: Lam - beta*S*I/(1 + a*I) - mu*S; E: beta*S*I/(1 + a*I) - (sigma + mu)*E;
        I: sigma*E - (g + mu)*I""",
    "sirs_psychological": """S: b - d*S - k*S*I/(1 + a*I**2) + w*R; I: k*S*I/(1 + a*I**2) - (d + mu)*I;
        R: mu*I - (d + w)*R""",
    "two_strains": "S: Lam - b1*S*I1 - b2*S*I2 - mu*S; I1: b1*S*I1 - (g1 + mu)*I1; I2: b2*S*I2 - (g2 + mu)*I2",
    "staged": "S: Lam - S*(b1*I1 + b2*I2) - mu*S; I1: S*(b1*I1 + b2*I2) - (k + mu)*I1; I2: k*I1 - (d + mu)*I2",
    "cholera": "S: Lam - S*(bi*I + bw*W) - mu*S; I: S*(bi*I + bw*W) - (g + mu)*I; W: xi*I - d*W; R: g*I - mu*R",
    "two_groups": """S1: L1 - S1*(b11*I1 + b12*I2) - m1*S1; I1: S1*(b11*I1 + b12*I2) - g1*I1;
        S2: L2 - S2*(b21*I1 + b22*I2) - m2*S2; I2: S2*(b21*I1 + b22*I2) - g2*I2""",
    "ross_latent": "x: a*z*(1 - x) - r*x; y: c*x*u - (s + m)*y; z: s*y - m*z; u: m - c*x*u - m*u",
    "ctl": "x: lam - d*x - beta*x*v; y: beta*x*v - a*y - p*y*z; v: k*y - u*v; z: c*y*z - b*z",
    "ctl_linear": "x: lam - d*x - beta*x*y; y: beta*x*y - a*y - p*y*z; z: c*y - b*z",
    "virus_beddington": """x: lam - d*x - beta*x*v/(1 + m*x + n*v); y: beta*x*v/(1 + m*x + n*v) - a*y; v: k*y - u*v""",
    "virus_logistic": "T: s - d*T + r*T*(1 - T/K) - beta*T*V; I: beta*T*V - a*I; V: k*I - c*V",
    "virus_cure": "x: lam - d*x - beta*x*v + r*y; y: beta*x*v - (a + r)*y; v: k*y - u*v",
    "npz_open": "N: D*(N0 - N) - u*N*P; P: u*N*P - g*P*Z - (m + D)*P; Z: e*g*P*Z - (d + D)*Z",
    "npz_recycling": "N: D*(N0 - N) - u*N*P + c*m*P; P: u*N*P - g*P*Z - (m + D)*P; Z: g*P*Z - (d + D)*Z",
    "chemostat_chain": """S: D*(S0 - S) - m1*S*x/(a1 + S); x: m1*S*x/(a1 + S) - D*x - m2*x*y/(a2 + x);
        y: m2*x*y/(a2 + x) - D*y""",
    "two_predators": "x: x*(r - s*x - a*y - b*z); y: y*(e*a*x - d - p*y); z: z*(f*b*x - m - q*z)",
    "two_prey": "x: x*(r1 - s1*x - a*z); y: y*(r2 - s2*y - b*z); z: z*(e*a*x + f*b*y - d)",
    "may_leonard": "x: x*(1 - x - a*y - b*z); y: y*(1 - b*x - y - a*z); z: z*(1 - a*x - b*y - z)",
    "intraguild": "x: x*(r - s*x - a*y - b*z); y: y*(e*a*x - c*z - d); z: z*(f*b*x + g*c*y - m)",
    "sick_prey": "S: r*S*(1 - S/K) - b*S*I; I: b*S*I - c*I - p*I*Y; Y: e*p*I*Y - d*Y",
    "stages": "E: b*A - (g + m1)*E; J: g*E - (h + m2)*J; A: h*J - d*A - c*A**2",
    "stages_predator": "J: b*A - (g + m)*J; A: g*J - c*A**2 - p*A*Y; Y: e*p*A*Y - d*Y",
    "predator_stages": "x: x*(1 - x - A); J: k*x*A - g*J; A: J - d*A",
    "beverton_holt": "E: b*A/(1 + c*A) - (g + m1)*E; J: g*E - (h + m2)*J; A: h*J - d*A",
    "three_patches": """x: r1*x*(1 - x/K1) + D*(y - x); y: r2*y*(1 - y/K2) + D*(x + z - 2*y);
        z: r3*z*(1 - z/K3) + D*(y - z)""",
    "goodwin": "x: a/(1 + z**2) - b*x; y: c*x - d*y; z: e*y - f*z",
    "griffith": "x: a*z**2/(1 + z**2) - b*x; y: c*x - d*y; z: e*y - f*z",
    "closed_seir": "S: -beta*S*I; E: beta*S*I - sigma*E; I: sigma*E - gamma*I; R: gamma*I",
    "michaelis_menten": "S: -k1*S*E + k2*C; E: -k1*S*E + (k2 + k3)*C; C: k1*S*E - (k2 + k3)*C; P: k3*C",
    "reinfection": "S: L - b*S*I - m*S; E: b*S*I - p*b*E*I - (k + m)*E; I: p*b*E*I + k*E - (r + m)*I",
    "superinfection": "S: L - b1*S*I - b2*S*J - m*S; I: b1*S*I - g*I + s*I*J; J: b2*S*J - h*J - s*I*J",
    "host_vector_standard": """S: L - b*S*Y/(S + I + R) - m*S; I: b*S*Y/(S + I + R) - (g + m)*I; R: g*I - m*R;
        X: A - c*X*I/(S + I + R) - v*X; Y: c*X*I/(S + I + R) - v*Y""",
    "mutualists": "x: x*(r1 - x + a*y + b*z); y: y*(r2 - 2*y + c*x); z: z*(r3 - 3*z + d*x)",
    "ricker": "E: b*A*exp(-A) - (g + m)*E; J: g*E - (h + m)*J; A: h*J - d*A",
    "binding": "A: -k1*A*B + k2*C; B: -k1*A*B + k2*C; C: k1*A*B - k2*C",
    # Hastings and Powell 1991
    "hastings_powell": """x: x*(1 - x) - a1*x*y/(1 + b1*x); y: a1*x*y/(1 + b1*x) - a2*y*z/(1 + b2*y) - d1*y;
        z: a2*y*z/(1 + b2*y) - d2*z""",
    # Lorenz 1963
    "lorenz": "x: sigma*(y - x); y: r*x - y - x*z; z: x*y - b*z",
}
ASSUMED = {"tuberculosis": ["p < 1"], "npz_recycling": ["c < 1"]}
REAL = {"lorenz": "xyz", "lorenz_84": "xyz"}


def textbook(name):
    text = EQUATIONS[name]
    symbols = {word: sp.Symbol(word, positive=True) for word in set(re.findall(r"[A-Za-z]\w*", text)) - {"exp"}}
    symbols |= {word: sp.Symbol(word, real=True) for word in REAL.get(name, "")}
    pairs = (line.split(":") for line in text.split(";"))
    equations = {symbols[state.strip()]: sp.sympify(rate.strip(), symbols) for state, rate in pairs}
    return Model(name, equations, [sp.sympify(condition, symbols) for condition in ASSUMED.get(name, ())])
