"""The checks behind `Survey`: from what a user declares to arrays that the rest of the package can trust."""
