"""From cells to a layout. All guessing is here."""
