"""The exact infimum, by real algebraic geometry. docs/infimum.md says why each step is right."""
