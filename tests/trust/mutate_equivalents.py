"""Mutants that no test can kill, each under its module, as `mutate` prints it, with the reason."""

EQUIVALENT = {}
