"""The drafted FMEDA: a workbook for the user to fill in."""
