"""Estimators that need no network."""
