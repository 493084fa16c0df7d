"""All probes of the installation, across entries."""
