"""What a user gets back, or sends in to be checked."""
