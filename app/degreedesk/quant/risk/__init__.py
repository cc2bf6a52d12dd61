"""The distribution of an index, what a seller stands to pay under it, and the premium for that."""
