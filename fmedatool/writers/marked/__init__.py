"""Copies of input workbooks, with their findings marked on the cells."""
