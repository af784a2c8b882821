"""Database plumbing that knows no record: bulk writes, and reading columns as arrays."""
