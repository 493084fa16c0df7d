"""Judge the drift models on a probe that was logged beside a reference. `probe-drift evaluate` is its public face."""
