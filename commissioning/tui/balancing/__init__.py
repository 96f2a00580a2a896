"""Work through the balancing procedure, valve by valve."""
