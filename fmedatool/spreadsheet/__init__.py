"""Follow a workbook's formulas from cell to cell. Nothing here knows of ISO 26262."""
