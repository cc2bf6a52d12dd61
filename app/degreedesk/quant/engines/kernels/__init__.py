"""The compiled loops. Each runs across a block of paths innermost, so that it vectorises."""
