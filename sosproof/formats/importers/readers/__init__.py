"""One module a notation. Each gives the decompositions that a file may mean."""
