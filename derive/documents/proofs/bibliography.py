"""The sources of the classical theorems. A template names a theorem in words, and its first mention is cited."""

from __future__ import annotations

import re
from dataclasses import dataclass


@dataclass(frozen=True)
class Source:
    """`theorems` are patterns for the results that it is cited for."""

    key: str
    entry: str
    theorems: tuple[str, ...]


# In the order of the list of references.
SOURCES = (
    Source(
        "castillo-chavez",
        r"C. Castillo-Chavez and B. Song, Dynamical models of tuberculosis and their applications, "
        r"\emph{Math. Biosci. Eng.} 1 (2004), 361--404.",
        ("Castillo-Chavez and Song", "(?:forward|backward) bifurcation"),
    ),
    Source(
        "di-bernardo",
        r"M. di Bernardo, C. J. Budd, A. R. Champneys and P. Kowalczyk, "
        r"\emph{Piecewise-smooth Dynamical Systems: Theory and Applications}, Springer, 2008.",
        ("Feigin's condition",),
    ),
    Source(
        "dumortier",
        r"F. Dumortier, J. Llibre and J. C. Art\'es, \emph{Qualitative Theory of Planar Differential Systems}, "
        r"Springer, 2006.",
        ("blow it up", "Poincar..e--Hopf theorem"),
    ),
    Source(
        "gantmacher",
        r"F. R. Gantmacher, \emph{The Theory of Matrices}, vol.~2, Chelsea, 1959.",
        ("Routh--Hurwitz criterion", "Orlando's formula", "Perron--Frobenius theorem"),
    ),
    Source(
        "hale",
        r"J. K. Hale and P. Waltman, Persistence in infinite-dimensional systems, "
        r"\emph{SIAM J. Math. Anal.} 20 (1989), 388--395.",
        ("Hale and Waltman", "Butler--McGehee lemma", "acyclicity theorem"),
    ),
    Source(
        "hutson",
        r"V. Hutson, A theorem on average Liapunov functions, \emph{Monatsh. Math.} 98 (1984).",
        ("average Lyapunov function",),
    ),
    Source(
        "kuang",
        r"Y. Kuang and H. I. Freedman, Uniqueness of limit cycles in Gause-type models of predator-prey systems, "
        r"\emph{Math. Biosci.} 88 (1988), 67--84.",
        ("Kuang and Freedman",),
    ),
    Source(
        "kuznetsov",
        r"Yu. A. Kuznetsov, \emph{Elements of Applied Bifurcation Theory}, 3rd ed., Springer, 2004.",
        ("projection formula", "Andronov--Hopf theorem", "Kuznetsov's coefficient", "its coefficients do not vanish"),
    ),
    Source(
        "lasalle",
        r"J. P. LaSalle, Some extensions of Liapunov's second method, "
        r"\emph{IRE Trans. Circuit Theory} 7 (1960), 520--527.",
        ("LaSalle's (?:invariance )?(?:principle|theorem|argument)",),
    ),
    Source(
        "perko",
        r"L. Perko, \emph{Differential Equations and Dynamical Systems}, 3rd ed., Springer, 2001.",
        (
            "Sotomayor's theorem",
            "Perko's",
            "Poincar..e--Bendixson theorem",
            "Bendixson--Dulac (?:theorem|criterion)|Dulac's criterion",
            "Poincar..e's index theorem",
            "stable manifold theorem",
        ),
    ),
    Source(
        "smith",
        r"H. L. Smith, \emph{Monotone Dynamical Systems: An Introduction to the Theory of Competitive and "
        r"Cooperative Systems}, American Mathematical Society, 1995.",
        ("Kamke's (?:comparison )?theorem", "Hirsch's theorem", "monotone (?:dynamical )?systems?"),
    ),
    Source(
        "teschl",
        r"G. Teschl, \emph{Ordinary Differential Equations and Dynamical Systems}, "
        r"American Mathematical Society, 2012.",
        ("Gr..onwall's inequality", "(?<!'s )comparison theorem"),
    ),
    Source(
        "thieme",
        r"H. R. Thieme, Convergence results and a Poincar\'e--Bendixson trichotomy for asymptotically autonomous "
        r"differential equations, \emph{J. Math. Biol.} 30 (1992), 755--763.",
        ("Thieme's theorem", "asymptotically autonomous (?:systems?|equations?)"),
    ),
    Source(
        "van-den-driessche",
        r"P. van den Driessche and J. Watmough, Reproduction numbers and sub-threshold endemic equilibria for "
        r"compartmental models of disease transmission, \emph{Math. Biosci.} 180 (2002), 29--48.",
        ("van den Driessche and Watmough",),
    ),
    Source(
        "zhang",
        r"Z. Zhang, Proof of the uniqueness theorem of limit cycles of generalized Li\'enard equations, "
        r"\emph{Appl. Anal.} 23 (1986), 63--76.",
        ("Zhang's (?:uniqueness )?theorem",),
    ),
)


def with_citations(text: str) -> tuple[str, list[Source]]:
    """The text with a citation after the first mention of each theorem, and the sources that it cites."""
    for source in SOURCES:
        for theorem in source.theorems:
            text = re.sub(rf"\b({theorem})\b(?!~\\cite)", rf"\1~\\cite{{{source.key}}}", text, count=1)
    return text, [source for source in SOURCES if f"\\cite{{{source.key}}}" in text]
