"""How many? The sizes of hidden groups."""
