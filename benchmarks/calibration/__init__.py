"""How often the product's 90 % intervals hold the truth, and its findings are false, on seeded simulated data."""
