"""Probe Drift keeps dissolved-oxygen probes true between calibrations."""
