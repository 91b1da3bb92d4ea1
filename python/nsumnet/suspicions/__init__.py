"""Signs that data are not what they are declared to be. They need columns and weights, and no `Survey`."""
