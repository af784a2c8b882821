"""The pages and API of the records in `fleet.register`."""
