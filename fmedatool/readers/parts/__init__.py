"""Libraries of part types, and drafted FMEDAs as their users left them."""
