"""From what a user passes in to a problem."""
