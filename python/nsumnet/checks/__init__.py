"""Evidence on whether estimates can be believed: on simulations, and on the survey at hand."""
