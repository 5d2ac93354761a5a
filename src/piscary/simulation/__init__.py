"""Expand alternatives, draw random numbers, run a model and return a result."""
