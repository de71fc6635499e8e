"""Continuation along paths and loops, disc by disc."""
