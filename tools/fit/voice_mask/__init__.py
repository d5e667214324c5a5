"""Fits the voice mask of the default stretcher."""
