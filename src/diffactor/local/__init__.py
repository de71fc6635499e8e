"""Singular points, exponents, series solutions and degree bounds."""
