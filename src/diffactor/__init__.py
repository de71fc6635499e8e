"""Factor linear differential operators, with proofs."""
