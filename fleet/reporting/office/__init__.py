"""The technical department's pages, and the printed forms ED-5 and ED-5.1."""
