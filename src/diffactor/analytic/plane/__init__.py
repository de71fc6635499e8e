"""Plane geometry: exact points, singular points and the paths between them."""
