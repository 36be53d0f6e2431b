"""A model file of HiP-HOPS, put into the sheets of an architecture."""
