"""The version of Piscary."""

__version__ = "1.0.0"
