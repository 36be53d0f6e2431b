"""Each looks at a sheet in one way and returns evidence. None decides or reports."""
