"""Checks on what was read: its unit, its scale and its values."""
