"""One simulated logger per make, each speaking its own HTTP and login."""
