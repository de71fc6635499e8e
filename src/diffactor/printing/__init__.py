"""The spelling of numbers, polynomials and operators."""
