"""From a scope to smaller or better-scaled ones, each with what is needed to go back."""
