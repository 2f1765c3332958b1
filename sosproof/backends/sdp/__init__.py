"""Semidefinite programs, in doubles and beyond."""
