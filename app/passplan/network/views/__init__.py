"""All that leaves a network goes through a `View`: its plan, schedule, revisions, log and refusals."""
