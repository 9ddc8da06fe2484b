"""Who each bank and holder is: its ids, its place, its holder and stock, and what became of it."""
