"""Fitting a model's parameters to the record."""
