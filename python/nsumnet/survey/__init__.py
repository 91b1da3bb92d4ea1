"""What the user declares: a `Survey`, its keywords, and the way from a frame or a file to its `Sample`."""
