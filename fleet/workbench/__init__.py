"""The statistics of one file, which is not stored."""
