"""From the export of a schematic tool, or a list made by hand, to typed parts."""
