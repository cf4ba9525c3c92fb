"""R. Arditi et al., Does mutual interference always stabilize predator-prey dynamics? A comparison of models.
C. R. Biologies 327 (2004) 1037-1057.

What an appendix repeats from the main text is claimed once.
"""

from derive.audit.papers.arditi import appendix_a, appendix_b, appendix_c, appendix_d, section_2, section_3, section_4

CLAIMS = [
    *section_2.CLAIMS,
    *section_3.CLAIMS,
    *section_4.CLAIMS,
    *appendix_a.CLAIMS,
    *appendix_b.CLAIMS,
    *appendix_c.CLAIMS,
    *appendix_d.CLAIMS,
]
