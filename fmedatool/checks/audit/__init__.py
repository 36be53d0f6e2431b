"""The audit of a quantitative FMEDA. Each cause is reported once, and its consequences not."""
