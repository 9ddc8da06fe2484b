"""The raw tables: each part of the data folder, as it was read."""
