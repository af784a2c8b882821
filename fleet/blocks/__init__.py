"""A result is a list of blocks (`kinds`). Each medium draws them once: page, PDF, workbook and terminal here,
Dash in `dashboards.drawing`."""
