"""Loads, times and breaks a real service on loopback. Every loop is bounded, and it stops what it starts."""
