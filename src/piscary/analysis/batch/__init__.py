"""Many lakes at once, on this computer or a cluster, saved as they finish."""

from piscary.analysis.batch.result import BatchResult
from piscary.analysis.batch.running import batch, open_batch

__all__ = ["BatchResult", "batch", "open_batch"]
