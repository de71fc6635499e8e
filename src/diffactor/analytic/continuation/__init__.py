"""Continuation along paths and loops, disc by disc.

transition   The passage through one disc from port to port, and its matrix. A route becomes a chain of them.
"""
