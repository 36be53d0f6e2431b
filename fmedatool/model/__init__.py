"""Frozen data that every layer shares. Each value knows its cell or line. No I/O."""
