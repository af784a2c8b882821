"""The records of what the fleet has: ships, positions, units, models, codes. Their pages are `fleet.equipment`."""
