"""What the service remembers. The database is the truth; the broker only wakes workers."""
