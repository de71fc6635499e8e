"""Reading and writing operators as text."""
