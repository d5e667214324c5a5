"""Trains the two networks of the denoiser. See ../README.md."""
