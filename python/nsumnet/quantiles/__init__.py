"""A posterior as quantiles: the form in which every method, network or baseline, answers."""
