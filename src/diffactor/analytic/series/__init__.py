"""Series solutions on one disc, and the bounds on their errors."""
