"""What the readings tell about the pipework: a fitted network, and the settings that it leads to."""
