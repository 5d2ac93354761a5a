"""Published equations as plain functions on arrays, usable alone."""
