"""The symbolic-numeric algorithm of Chyzak, Goyer and Mezzarobba: factors from invariant subspaces."""
