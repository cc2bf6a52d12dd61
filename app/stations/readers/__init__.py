"""Turns uploaded bytes into dated readings, in the unit that they were written in."""
