"""Making a table of rows of cells: its header, names and numbers. Nothing here knows a format, or what a survey is."""
