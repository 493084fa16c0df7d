"""Whether the alarm goes off when it should, and only then."""
