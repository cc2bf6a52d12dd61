"""What a contract measures and what it pays."""
