"""Balancing procedures, each a function from the log to the next step, and their results."""
