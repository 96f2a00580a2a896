"""A building that answers like a real one, and a scripted technician to work in it."""
