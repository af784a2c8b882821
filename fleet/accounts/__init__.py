"""Users, roles, who sees which ship, the audit trail, and the edit and delete pages."""
