"""Replay of saved results, apart from the search that found them."""
