"""The formulas of model files: one grammar for those that are text, and arithmetic within limits for all."""
