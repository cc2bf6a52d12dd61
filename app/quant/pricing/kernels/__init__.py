"""The compiled loops. Each runs across a block of paths or nodes innermost, so that it vectorises."""
