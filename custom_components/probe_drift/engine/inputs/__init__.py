"""Judging a probe's inputs as they arrive: whether they can be trusted, and whether they have settled."""
