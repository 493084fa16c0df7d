"""The second stage: columns of text become POSIX seconds."""
