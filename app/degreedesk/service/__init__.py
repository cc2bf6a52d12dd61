"""The REST service: it parses, loads, has `valuation` compute, and stores."""
