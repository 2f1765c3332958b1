"""What to try next, cheapest first."""
