"""What is kept on disk: the probes' logbooks, and the state that outlasts a restart."""
