"""One reader for each format of file. `any_file` tells which is needed."""
