"""The first stage: a file's bytes become headings and columns of text."""
