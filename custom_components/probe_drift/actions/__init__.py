"""What the actions take, and how they turn it into records."""
