"""The levels on which schedules compare, and how each is measured."""
