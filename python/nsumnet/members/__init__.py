"""`measure_visibility`: what a survey of the public misses, from a survey of the hidden group's own members."""
