"""The fields K(a, b, ...) of rational functions in parameters, and their finite extensions.

Nothing imports this package until a parameter occurs.
"""
