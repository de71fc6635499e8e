"""Operators from what people hold instead: terms, recurrences, systems and right sides."""
