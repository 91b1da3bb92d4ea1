"""Sizes of hidden populations from network scale-up surveys."""
