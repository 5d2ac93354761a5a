"""Sections of a scenario that describe a population with ages and lengths."""
