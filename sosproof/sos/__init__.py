"""Sums of squares: relax, solve, rationalize, assemble."""
