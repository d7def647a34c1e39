"""The mcslib command."""
