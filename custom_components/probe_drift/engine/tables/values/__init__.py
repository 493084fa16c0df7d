"""The third stage: columns of text become numbers in known units."""
