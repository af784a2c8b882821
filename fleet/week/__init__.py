"""The way in: what needs attention this week, how a ship is doing, and the search."""
