"""Gets data in: `download` fetches files, `formats` turns bytes into cells, and `datasets` gives cells a meaning."""
