"""One module for each kind of fit, each with a ``KIND``."""
