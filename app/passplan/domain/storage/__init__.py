"""What fills and empties the storage on board."""
