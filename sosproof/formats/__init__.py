"""Other people's notations, in and out, and explanations for people."""
