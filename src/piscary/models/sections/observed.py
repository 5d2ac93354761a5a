"""What was seen in the real lake. It changes no result, and the baseline is set beside it."""

from piscary.scenario.section import Section


class Observed(Section):
    pass
