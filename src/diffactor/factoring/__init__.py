"""The driver, its stages, and the results and proofs that they give."""
