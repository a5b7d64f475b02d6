"""From orbital elements to passes over stations. Reads no files."""
