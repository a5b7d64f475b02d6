"""Bounds on shortfall and cost, from what each member of the goals could do with every antenna to itself."""
