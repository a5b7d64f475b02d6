"""The fork server imports this module once, so that each worker that is forked from it starts at once."""

from passplan_worker.tasks import load_solver

load_solver()
