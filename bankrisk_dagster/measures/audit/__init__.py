"""What a run read, what it found odd, what changed, and how its figures compare with independent ones."""
