"""Schedules and plans, in the formats that other programs read."""
