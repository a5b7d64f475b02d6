"""A plan and a schedule in force, and how a change makes the next revision. Nothing here stores anything."""
