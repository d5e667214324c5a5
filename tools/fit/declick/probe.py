"""Lists a clip's candidates and their features, by way of the declicker's own code."""
import ctypes
from dataclasses import dataclass

import numpy as np

from ..common.command import pointer


@dataclass
class Candidates:
    """A row of each array is a candidate."""
    features: np.ndarray
    starts: np.ndarray
    lengths: np.ndarray
    # The squared error within the candidate, before and after its repair.
    before: np.ndarray
    after: np.ndarray


class Probe:
    def __init__(self, module: ctypes.CDLL) -> None:
        self.module = module
        layout = np.zeros(2, np.int32)
        module.declick_layout(pointer(layout))
        self.feature_count, self.history_count = map(int, layout)

    def candidates(self, clean: np.ndarray, damaged: np.ndarray, rate: int) -> Candidates:
        clean, damaged = (np.ascontiguousarray(x, np.float32) for x in (clean, damaged))
        rows = np.empty((len(clean) // 2 + 1, self.feature_count + 4), np.float32)
        count = self.module.declick_candidates(pointer(clean), pointer(damaged), len(clean), rate, pointer(rows),
                                               len(rows))
        rows = rows[:count].copy()
        return Candidates(rows[:, :-4], *rows[:, -4:].T)

    def history(self, log_odds: np.ndarray, seconds: np.ndarray) -> np.ndarray:
        """What the classifier remembers before each candidate, given the first network's log odds."""
        log_odds, seconds = (np.ascontiguousarray(x, np.float32) for x in (log_odds, seconds))
        rows = np.empty((len(seconds), self.history_count), np.float32)
        self.module.declick_history(pointer(log_odds), pointer(seconds), len(seconds), pointer(rows))
        return rows
