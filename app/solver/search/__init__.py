"""The compiled search. One thread works on one stretch of tasks, in a `Search` of its own."""
