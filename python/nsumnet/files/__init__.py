"""From a file of any format to a table. Nothing here knows what a survey is."""
