"""Fault classes, metrics and PMHF."""
