"""STOCKS, the multispecies model of Zuboy and Lackey (1975)."""
