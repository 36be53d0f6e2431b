"""Name matching, and the rules that turn disagreements into findings."""
