"""The proportional method, with a simple fit of its own."""
