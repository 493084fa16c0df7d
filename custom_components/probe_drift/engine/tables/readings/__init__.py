"""A logger's readings, in and out."""
