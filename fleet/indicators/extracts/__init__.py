"""Each ship's records as stored arrays, so that fleet-wide work reads no rows and reworks only changed ships."""
