"""The FMEDA workbook, one module per sheet."""
