"""Choose a rule: simulate every candidate, and rank those that meet the requirements."""

from piscary.analysis.optimization.result import Optimization
from piscary.analysis.optimization.search import optimize

__all__ = ["Optimization", "optimize"]
