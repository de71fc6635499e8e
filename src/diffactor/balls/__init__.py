"""Optimistic linear algebra on balls, and recognition of algebraic numbers."""
