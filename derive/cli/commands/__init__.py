"""One file for each command. Each calls one public function, and imports the engine only when it runs."""
