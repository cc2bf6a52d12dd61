"""Several stations at once: their dependence, joint scenarios, baskets, and the risk of a book."""
