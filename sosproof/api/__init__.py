"""The functions that `sosproof` exports."""
