"""Numerical semidefinite programming. Nothing here is trusted, or decides a verdict."""
