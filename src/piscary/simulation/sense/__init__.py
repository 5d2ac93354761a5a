"""Whether a scenario could be true of a real water, and whether its alternatives are heeded."""
