"""The schedule that one thread is changing, and the ways to change it."""
