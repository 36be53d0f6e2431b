"""Searches for a cheaper design."""
