"""What protocols and signatures share on a page: fonts, colours, margins and the signing box."""
