"""The clerk asks providers for the contacts at their stations, and tells each network what they answer."""
