"""Drift correction and calibration scheduling for dissolved-oxygen probes."""
