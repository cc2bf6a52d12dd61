"""The ways of pricing, behind one interface."""
