"""Fields of constants, with their numbers, polynomials and matrices."""
