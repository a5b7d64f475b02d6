"""The adapters for providers, against a fake of AWS Ground Station and against SatNOGS Network."""
