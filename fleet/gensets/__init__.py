"""Norms, controlled operation and trials under GOST R 53176-2008 and JB/T 13918-2020."""
