"""Reductions to a variety that holds a minimizer, with their witnesses."""
