"""passplan. The public surface is the HTTP API and the command line; these modules are internal."""
