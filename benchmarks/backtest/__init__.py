"""The report card: every family of cover on real weather, out of sample."""
