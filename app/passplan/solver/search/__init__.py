"""The default algorithm, `swarm`. Start reading at `run`."""
