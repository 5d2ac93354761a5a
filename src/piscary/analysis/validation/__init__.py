"""Recompute published results, and compare."""
