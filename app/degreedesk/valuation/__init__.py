"""From a request and loaded data to an answer. It knows no database, HTTP or job engine."""
