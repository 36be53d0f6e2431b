"""The one table reader: find a header in a grid, then read typed cells under it."""
