"""Design-stage calculations: electrical machines (OST 1 00151-88) and block diagrams."""
