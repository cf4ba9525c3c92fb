"""There is exactly one cycle, and it attracts every solution but the equilibrium, where the lift has one hump.

Checked: there is a cycle around the one equilibrium, whose trace is positive; and the conditions of `_hump`.

This is Zhang's comparison, which needs `h = lift/gain` to fall only where it is negative. With `z = log(w)`, and time
scaled by `p`, the field is `u' = H - exp(z)`, `z' = gain/p`, with the divergence `lift/p`. All that follows is on the
range of a cycle. The lift is positive at the level `u*` of the equilibrium, so it is positive up to some `u0 > u*`, if
not throughout, and negative beyond. So `h < 0` left of `u*` and right of `u0`, and `h > 0` between them.

The derivative of `h` has the sign of `N = slope*gain - lift`, and `N' = slope'*gain`. Left of `u*`, `N < 0` is plain
where `slope >= 0`; from any other level `N` rises to `N(u*) < 0`. Right of `u0` it falls from `N(u0) < 0`. So `h` falls
on both of these intervals.

Let `I` be the integral of the divergence over a cycle. Take a cycle with `I <= 0` inside another. Let `a` be its least
level, and `c = h(a) < 0`. As `z'` has the integral zero, `I` is also that of `(lift - c*gain)/p`. This is negative
left of `a`, positive from there to some `b > u0`, and negative beyond. The inner cycle passes `b`, or it would have
`I > 0`. Between `a` and `b` integrate over `u`: the outer cycle has the larger `|u'|`, and gains less. Beyond `b`
integrate `h - c` over `z`: at each height of the inner arc the outer one has the larger `u`, and loses more. On its
other arcs it only loses. So the outer cycle has `I < 0`.

The equilibrium repels, so there is an innermost cycle, and it has `I <= 0`. All others therefore attract from both
sides, and if there is one, the innermost repels on its outside. Then take a level `e > u0` that it passes, and subtract
`t*(u - e)` from `h` right of `e`, by a change of `H`. That keeps all that was used of `h`, and turns the field inwards.
For a small `t > 0` it splits the cycle into one with `I <= 0` inside one with `I >= 0`, which is impossible. So there
is one cycle, and by the premise every other solution tends to it.
"""

from __future__ import annotations

from dataclasses import dataclass

from derive.checker.conclusions import Conclusion
from derive.checker.context import Context
from derive.checker.rules.plane._forms import Form
from derive.checker.rules.plane._hump import Rulers, show_hump


@dataclass(frozen=True)
class Data:
    prey: str
    form: Form
    rulers: Rulers


def check(context: Context, data: Data) -> Conclusion:
    context.require("cycle")
    show_hump(context, data.prey, data.form, data.rulers)
    words = "there is exactly one cycle, and it attracts the whole interior but the equilibrium"
    return Conclusion("unique_cycle", words)
