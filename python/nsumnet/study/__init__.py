"""A study file: a survey's declaration and the options of its analyses, kept in one place."""
