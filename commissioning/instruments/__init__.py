"""The instruments in use: their roles, steady readings, and advice when one fails."""
