"""One loader for each kind of table."""
