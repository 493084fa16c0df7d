"""A real Home Assistant on loopback, for the demo and the end-to-end tests."""
