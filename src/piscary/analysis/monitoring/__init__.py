"""Plan the monitoring that would show whether a change worked, after Clark and Lackey (1980)."""

from piscary.analysis.monitoring.planning import monitor
from piscary.analysis.monitoring.result import Monitoring

__all__ = ["Monitoring", "monitor"]
