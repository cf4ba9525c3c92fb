"""B. Dalziel, E. Thomann, J. Medlock and P. De Leenheer, Global analysis of a predator-prey model with variable
predator search rate.
"""

from derive.audit.papers.dalziel import comparison, dichotomy, introduction, preliminaries

CLAIMS = [*introduction.CLAIMS, *preliminaries.CLAIMS, *dichotomy.CLAIMS, *comparison.CLAIMS]
