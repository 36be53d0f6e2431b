"""Files that steer or record a run: settings, rules, decisions and earlier results."""
