"""A book's valuation: each position's mark, and the risk of them all on joint scenarios."""
