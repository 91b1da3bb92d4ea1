"""What a cell says in answer to "how many do you know?": a count, a band of counts, or nothing."""
