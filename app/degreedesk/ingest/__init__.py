"""From files to daily series and forecasts. It knows no database."""
