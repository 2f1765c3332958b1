"""Exact reasoning that needs no semidefinite program: linear arithmetic, products, elimination."""
