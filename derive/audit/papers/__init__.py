"""What the five source papers print. Only the audit reads these files."""

PAPERS = {
    "kribs": "C. M. Kribs-Zaleta, Sharpness of saturation in harvesting and predation",
    "dalziel": "B. Dalziel, E. Thomann, J. Medlock and P. De Leenheer, Global analysis of a predator-prey model with "
    "variable predator search rate",
    "bohn": "J. Bohn, J. Rebaza and K. Speer, Continuous threshold prey harvesting in predator-prey models",
    "gragnani": "A. Gragnani, Bifurcation analysis of two predator-prey models",
    "arditi": "R. Arditi et al., Does mutual interference always stabilize predator-prey dynamics? "
    "A comparison of models",
}
