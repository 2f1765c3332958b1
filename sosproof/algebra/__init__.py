"""Exact arithmetic that every stage shares."""
