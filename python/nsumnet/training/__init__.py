"""Making and assessing networks. Only this package needs torch."""
