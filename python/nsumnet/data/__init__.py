"""Where surveys come from: files, the Rwanda survey, and a simulated example."""
