"""`diffactor batch`: many operators, each under its own limits, in a run that can be resumed."""
