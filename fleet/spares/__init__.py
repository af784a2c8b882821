"""Stock, demand, orders, and the maintenance and renewal plans."""
