"""Evidence from the survey at hand on whether its estimates can be believed."""
