"""Simulation: its plan, its variance reduction and its error."""
