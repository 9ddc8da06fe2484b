"""`bankrisk check`: what a data folder holds, and what a run would make of it."""
