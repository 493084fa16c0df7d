"""A probe while it runs: from a raw reading to a value, a status and a due date."""
