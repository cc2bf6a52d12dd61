"""An index in past years: burn analysis and index fits."""
