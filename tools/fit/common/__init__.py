"""What the models share: recordings, augmentation, the probe and the weight format."""
