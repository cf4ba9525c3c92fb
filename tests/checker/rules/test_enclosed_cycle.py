"""The unit circle is the one cycle of each model here, so the right answers are known exactly."""

import pytest

from tests.checker.documents import last_is_rejected, outcome, written

ATTRACTING = {"x": "-y + x*(1 - x**2 - y**2)/9", "y": "x + y*(1 - x**2 - y**2)/9"}
REPELLING = {"x": "-y - x*(1 - x**2 - y**2)/9", "y": "x - y*(1 - x**2 - y**2)/9"}
AROUND = ("9999/10000", "10001/10000")


def claim(equations, between=AROUND, stability="stable", **options):
    data = {"state": "y", "level": "0", "between": between, "stability": stability, "digits": 14}
    return written(equations, ("enclosed_cycle", data), real="x y", **options)


def test_a_cycle_is_enclosed():
    accepted, _ = outcome(claim(REPELLING, stability="unstable"))
    assert accepted[-1].conclusion.sentence() == "an unstable cycle passes through y = 0 with 0.9999 < x < 1.0001"


@pytest.mark.parametrize(
    "document",
    [
        claim(ATTRACTING, ("10001/10000", "10003/10000")),
        claim(ATTRACTING, AROUND[::-1]),
        claim(ATTRACTING, stability="unstable"),
        claim({"x": "-y", "y": "x"}),  # a centre
        claim({"x": "-y - x/9", "y": "x - y/9"}, ("-1/10000", "1/10000")),  # a focus within the segment
        claim(ATTRACTING, parameters="a"),
    ],
    ids=["beside it", "reversed", "wrong stability", "centre", "focus", "parameters"],
)
def test_a_false_enclosure_is_rejected(document):
    assert last_is_rejected(document)


def test_a_circle_with_an_equilibrium_is_no_cycle():
    """Both solutions come back, but on the way the field stops at (-1, 0), which lies between them."""
    weak = {x: rate.replace("/9", "/999") for x, rate in ATTRACTING.items()}
    stopping = {x: f"({rate})*((x + 1)**2 + y**2)" for x, rate in weak.items()}
    document = claim(stopping, ("9/10", "11/10"))
    document["results"][-1]["digits"] = 10
    assert "could not be enclosed" in last_is_rejected(document)
