"""Which firms are listed, and what they file with the SEC."""
