"""Read people's spreadsheets, estimate parameters and draft a scenario."""
