"""Fits the click classifier."""
