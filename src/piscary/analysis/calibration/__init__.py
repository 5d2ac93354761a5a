"""Adjust parameters until a scenario matches field figures, and say how well they are known."""

from piscary.analysis.calibration.fitting import calibrate
from piscary.analysis.calibration.result import Calibration

__all__ = ["Calibration", "calibrate"]
