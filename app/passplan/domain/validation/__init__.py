"""Refuses a plan or a job that is wrong, and lists every fault."""
