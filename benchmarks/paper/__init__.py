"""The experiment of Hurst, Kalinichev, Koren and Lucani (arXiv:2506.09186), on simulated probes."""
