"""Routes for networks."""
