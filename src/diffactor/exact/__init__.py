"""The mathematics of the exact criteria, which the search and the replay share."""
