"""Summaries, networks, the stored estimator and its training. Only training needs torch."""
