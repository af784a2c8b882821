"""Stand-by and critical equipment: the chance of failing on demand, tests due, and time out of service."""
