"""Clause learning: a SAT solver, with arithmetic as its theory, and the proof of what it finds."""
