"""The frozen results of a derivation, a file for each family. All formulas and conditions are plain SymPy.

Whatever is stated here is proved. What could not be proved is `None` or "undecided", with a reason.
"""
