"""Nonlinear programs, solved locally in doubles."""
