"""`plan`: what our own analysis will give on a survey that is yet to be made."""
