"""Lists a clip's candidates and their features, by way of the declicker's own code."""
import ctypes

import numpy as np

from ..common.command import pointer


class Probe:
    def __init__(self, module: ctypes.CDLL) -> None:
        self.module = module
        layout = np.zeros(2, np.int32)
        module.declick_layout(pointer(layout))
        self.feature_count, self.history_count = map(int, layout)

    def candidates(self, damaged: np.ndarray, rate: int) -> tuple[np.ndarray, np.ndarray, np.ndarray, np.ndarray]:
        """The candidates' features, first frames and ends, and the clip with all of them repaired."""
        damaged = np.ascontiguousarray(damaged, np.float32)
        rows, repaired = np.empty((len(damaged) // 2 + 1, self.feature_count + 2), np.float32), damaged.copy()
        count = self.module.declick_candidates(pointer(damaged), len(damaged), rate, pointer(rows), len(rows),
                                               pointer(repaired))
        starts, lengths = rows[:count, -2:].T.astype(int)
        return rows[:count, :-2].copy(), starts, starts + lengths, repaired

    def history(self, log_odds: np.ndarray, seconds: np.ndarray) -> np.ndarray:
        """What the classifier remembers before each candidate, given the first network's log odds."""
        log_odds, seconds = (np.ascontiguousarray(x, np.float32) for x in (log_odds, seconds))
        rows = np.empty((len(seconds), self.history_count), np.float32)
        self.module.declick_history(pointer(log_odds), pointer(seconds), len(seconds), pointer(rows))
        return rows
