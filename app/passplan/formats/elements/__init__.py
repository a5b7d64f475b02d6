"""Orbital elements, to a plan of passes."""
