"""What every route shares: its transaction, idempotency, paging, problems and OpenAPI."""
