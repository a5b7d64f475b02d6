"""Networks under use: how fast they answer, how they age, and what faults do to them."""
