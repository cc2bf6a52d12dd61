"""Steps in a station's level, found against its neighbours."""
