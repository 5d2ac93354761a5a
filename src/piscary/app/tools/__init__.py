"""The analyses of the Explore step: what each asks, and the library call that it makes."""
