"""A new plan from an old one and a list of changes."""
