"""The pages, workbook and API of the records in `fleet.reports`."""
