"""Fault trees typed in a sheet."""
