"""Write, sign and verify the protocols."""
