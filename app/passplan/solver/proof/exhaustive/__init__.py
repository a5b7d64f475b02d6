"""Proves small groups optimal by branch and bound. Start reading at `workspace`."""
