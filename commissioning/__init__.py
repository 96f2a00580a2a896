"""Hydronic balancing and protocols for heating technicians."""
