"""CP-SAT, group by group and level by level. Start reading at `rounds`."""
