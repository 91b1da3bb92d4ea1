"""Zheng, Salganik and Gelman's model of the counts. It gives degrees, and the counts behind bands and gaps."""
