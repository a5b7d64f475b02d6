"""Bounds a group of any size by a linear programme. Start reading at `programme`."""
