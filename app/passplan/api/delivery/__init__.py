"""Posts revisions to webhooks. Every API process does."""
