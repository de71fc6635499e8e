"""What each piece of work will cost, and the order in which the pieces run."""
