"""Plans, schedules and their rules. Pure: no I/O, and no import of the other packages."""
