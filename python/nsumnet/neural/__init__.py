"""A trained network: what it reads, its forward pass, its scope and its file. No torch."""
