"""The Gompertz year-class model of Silliman (1967)."""
