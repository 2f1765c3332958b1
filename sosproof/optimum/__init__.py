"""`infimum`: a user's problem in, the exact optimum out, by the algorithms of `exact`."""
