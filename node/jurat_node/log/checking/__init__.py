"""Checking each record's signature once, and if possible ahead of time on another core."""
