"""Shows results in the report, the terminal and exports. It learns of each measure from that measure's folder."""
