"""Results, for people and files."""
