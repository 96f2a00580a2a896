"""What carries an instrument's bytes. A link knows no protocol."""
