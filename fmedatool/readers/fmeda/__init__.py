"""FMEDA sheets, qualitative and quantitative, as engineers lay them out."""
