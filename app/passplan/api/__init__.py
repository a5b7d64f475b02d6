"""The HTTP API: thin routes, one module a resource. It never imports the solver."""
