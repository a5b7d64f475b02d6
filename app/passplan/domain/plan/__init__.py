"""What a user asks for: stations, satellites and tasks."""
