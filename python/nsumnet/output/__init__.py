"""Plain tools for showing and saving results: tables, figure style, wording, progress and safe writing."""
