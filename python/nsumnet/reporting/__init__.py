"""The report that an analyst hands on: one HTML file. Each numbered part has a module."""
