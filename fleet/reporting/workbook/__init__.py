"""A quarter's report and acts as an Excel workbook, for a ship with no connection."""
