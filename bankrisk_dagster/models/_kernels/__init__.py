"""The compiled inner loops of the models. Nothing here is public."""
