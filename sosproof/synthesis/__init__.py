"""Finding polynomials and numbers that meet requirements."""
