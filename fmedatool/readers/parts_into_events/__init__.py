"""Rows of parts name the events that they cause, and take those events' places in the trees."""
