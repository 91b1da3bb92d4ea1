"""Small areas, pooled: what each one's answers say, and the distribution that they are all drawn from."""
