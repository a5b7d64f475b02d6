"""Whom a goal holds for and when, and what a set of contacts gives each of them."""
