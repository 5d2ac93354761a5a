"""Turn the tables that people keep into one, with a row for each fish or class of fish."""
