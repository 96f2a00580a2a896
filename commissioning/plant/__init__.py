"""Plain data on what is built and agreed: circuits, pumps, tolerances and test rules."""
