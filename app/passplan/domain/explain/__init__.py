"""What a schedule says beside its contacts: reasons and load."""
