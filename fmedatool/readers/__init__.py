"""Files in: everything here turns bytes into the model."""
