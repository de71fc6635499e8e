"""Differential operators and their arithmetic."""
