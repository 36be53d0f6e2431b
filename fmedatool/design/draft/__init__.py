"""From a bill of materials to a drafted FMEDA, and from one draft to the next."""
