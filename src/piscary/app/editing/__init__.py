"""A scenario as forms: what each box shows, and what typing in it changes."""
