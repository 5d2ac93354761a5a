"""Ask of a reading whether the result could be fish."""
