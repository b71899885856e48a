"""The resident solver, which speaks the protocol of vroom-express over HTTP."""
