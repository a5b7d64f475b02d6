"""Calls to those who rent out antennas. `adapter.py` says what each provider's adapter must do."""
