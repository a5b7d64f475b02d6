"""A plan as tables of integers, which every algorithm reads."""
