"""Hydronic balancing and protocols for heating technicians."""

from commissioning import former_names

former_names.install()
