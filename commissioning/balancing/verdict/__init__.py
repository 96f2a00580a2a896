"""Which readings stand, what is wrong, and the result."""
