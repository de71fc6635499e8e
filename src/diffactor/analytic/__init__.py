"""Rigorous analytic continuation and monodromy."""
