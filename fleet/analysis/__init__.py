"""Summary sheets, comparisons and findings, as blocks."""
