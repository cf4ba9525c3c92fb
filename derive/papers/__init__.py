"""Formulas as the five source papers print them. Only the audit reads these files."""

from derive.papers import arditi, bohn, dalziel, gragnani, kribs

PAPERS = {paper.__name__.rpartition(".")[2]: paper.CLAIMS for paper in (kribs, dalziel, bohn, gragnani, arditi)}
