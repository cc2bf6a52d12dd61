"""`degreedesk quote`: a price from a station's file, through the Python interface."""
