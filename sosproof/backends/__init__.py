"""Solvers that know nothing of polynomials. None is trusted, or decides a verdict."""
