"""Which inputs matter: elasticities for every number, and Sobol indices for uncertain ones."""

from piscary.analysis.sensitivity.influence import sensitivity
from piscary.analysis.sensitivity.result import Sensitivity

__all__ = ["Sensitivity", "sensitivity"]
