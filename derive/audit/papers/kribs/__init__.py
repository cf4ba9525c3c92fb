"""C. M. Kribs-Zaleta, Sharpness of saturation in harvesting and predation."""

from derive.audit.papers.kribs import appendix, harvesting, lyapunov, predation, ratio_dependent, sharpness

CLAIMS = [
    *harvesting.CLAIMS,
    *sharpness.CLAIMS,
    *predation.CLAIMS,
    *ratio_dependent.CLAIMS,
    *appendix.PREY_DEPENDENT,
    *appendix.SYSTEM_8,
    *lyapunov.CLAIMS,
    *appendix.SYSTEM_9,
]
