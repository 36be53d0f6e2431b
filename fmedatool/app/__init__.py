"""The drop folder in a browser: a thin layer over the watcher and the settings."""
