"""The management review: one period of a fleet or a ship, as blocks, and the copies that were issued."""
