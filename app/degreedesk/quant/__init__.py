"""The mathematics: no HTTP, database, job engine or settings."""
