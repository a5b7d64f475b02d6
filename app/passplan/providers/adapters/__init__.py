"""One module for each provider. A module's name is the provider's `kind`, and its `ADAPTER` the class."""
