"""Pictures. Each function takes and returns Matplotlib axes; lines differ in shape as well as in colour."""
