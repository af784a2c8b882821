"""Thin tasks: each names a service of `fleet` and says when it runs."""
