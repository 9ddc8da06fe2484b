"""How many banks each measure covers on each date, and whether that is enough to speak for the system."""
