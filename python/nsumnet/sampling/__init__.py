"""How a sample was drawn, and what follows from it: weights, variance, the bootstrap and replicates."""
