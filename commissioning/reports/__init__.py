"""PDF protocols."""
