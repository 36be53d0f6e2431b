"""The one place that weighs the evidence, decides, and asks."""
