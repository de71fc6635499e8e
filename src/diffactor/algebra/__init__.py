"""Number fields, polynomials over them, and differential operators."""
