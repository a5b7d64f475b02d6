"""Test code that every area may use: plan builders, random plans, and a brute-force optimiser."""
