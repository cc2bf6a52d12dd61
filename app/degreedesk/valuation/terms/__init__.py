"""Indices and payoffs as clients write them, and their translation into the mathematics'."""
