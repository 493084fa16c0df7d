"""The dialogs: connecting a logger, setting up a probe, calibrating it, and its files."""
