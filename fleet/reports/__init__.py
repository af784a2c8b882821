"""The records of what happened: hours, reports, acts and jobs. Their pages are `fleet.reporting`."""
