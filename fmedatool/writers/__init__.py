"""Files out: everything here turns a result into bytes."""
