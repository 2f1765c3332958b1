"""Answering SMT-LIB scripts as a solver does. What a script means is up to the verifier."""
