"""What every page and command shares: the base template, navigation, tables, number formats."""
