"""The food-limited population model of Jensen (1991)."""
