"""Plans with goals, beside a general solver."""
