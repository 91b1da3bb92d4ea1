"""The only folder that draws, a file for each kind of panel. matplotlib is loaded when the first chart is drawn."""
