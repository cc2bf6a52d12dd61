"""The heaviest request that each route takes, and one just past its limit."""
