"""`load`, and a reader and a writer for each format of model files."""
