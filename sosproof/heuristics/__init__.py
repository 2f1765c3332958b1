"""The other side of a bound: feasible points, counterexamples and unbounded curves."""
