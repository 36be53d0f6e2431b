"""From a layout to the model. Nothing here guesses."""
