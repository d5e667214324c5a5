"""The mask's features, from the stretcher's own analysis."""
import ctypes

import numpy as np

from ..common.command import pointer
from .scenes import RATE


class Probe:
    def __init__(self, module: ctypes.CDLL, low_latency: bool) -> None:
        self.module, self.low_latency = module, low_latency
        layout = np.zeros(4, np.int32)
        module.mask_layout(RATE, low_latency, pointer(layout))
        self.hop, self.ahead, self.bins, self.features = map(int, layout)

    def describe(self, audio: np.ndarray, first: int, step: int, grains: int) -> tuple[np.ndarray, np.ndarray]:
        """The features, as grains by bins by features, and the power, as grains by bins."""
        audio = np.ascontiguousarray(audio, np.float32)
        assert first + (grains - 1) * step + self.ahead <= len(audio)
        rows = np.empty((grains, self.features + 1, self.bins), np.float32)
        self.module.mask_describe(RATE, audio.shape[1], self.low_latency, pointer(audio), len(audio), first, step,
                                  grains, pointer(rows))
        return rows[:, :-1].transpose(0, 2, 1), rows[:, -1] ** 2
