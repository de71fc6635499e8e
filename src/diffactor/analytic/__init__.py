"""Rigorous analytic continuation and monodromy.

`plane` decides where to go, `series` solves the equation on one disc, and `continuation` multiplies the
discs together. Each defines its own words in its docstring. docs/error-bounds.md has the proofs.
"""
