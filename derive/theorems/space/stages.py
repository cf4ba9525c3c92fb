"""The stages of the search for any number of states. With one or two, they follow those of the plane."""

from __future__ import annotations

from derive.theorems.proving.findings import Stage

STAGES: tuple[Stage, ...] = ()
