"""Set up and zero the instruments."""
