"""The joint search: `swarm` where accounts or prices tie distant tasks together. Start reading at `run`."""
