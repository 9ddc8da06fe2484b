"""The user's own lists of banks, their limits, and what has changed on them."""
