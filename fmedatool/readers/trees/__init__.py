"""Fault trees, from Open-PSA files and from sheets."""
