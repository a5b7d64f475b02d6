"""Bounds large groups by Lagrangian relaxation. Start reading at `relaxation`."""
