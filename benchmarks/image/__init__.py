"""Builds the image, starts containers from it, and solves a plan in them."""
