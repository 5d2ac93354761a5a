"""Calibration, sensitivity, optimisation, monitoring design and batches."""
