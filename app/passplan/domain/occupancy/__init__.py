"""What the rules allow one task, what contacts hold, and where there is room for another."""
