"""Coverage expansion, cut sets and probability. Knows nothing of ISO 26262."""
