"""A probe's calibrations and maintenance, in and out."""
