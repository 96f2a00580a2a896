"""Stand-ins that speak each instrument's own bytes, for the demo and the tests."""
