"""The valve catalogue, and flow from a measured signal."""
