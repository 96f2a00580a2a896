"""Pure formulas: units, fluids, kv, pipes and the network solver."""
