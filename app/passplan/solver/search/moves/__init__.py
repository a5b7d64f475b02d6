"""The moves of the local search, one to a module, and the steps that they have in common."""
