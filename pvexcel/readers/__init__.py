"""Turns the files and cells that users bring into the model."""
