"""Turns a scene into what a network sees and is judged on, by way of the denoiser's own analysis."""
import ctypes
from dataclasses import dataclass

import numpy as np

from ..common.augmentation import Random, log_uniform
from ..common.command import pointer
from .scenes import Scene

BANDS = 32
# Only this many bins of each band are judged. Weighted, they stand for all.
PICKS = 6


@dataclass
class Description:
    """All but `weights` and `widths` have one row for each step."""
    features: np.ndarray  # by bands by features
    bin_features: np.ndarray  # by features by picks by bands
    floors: np.ndarray
    mixture: np.ndarray  # power, by picks by bands
    clean: np.ndarray
    cross: np.ndarray
    weights: np.ndarray  # the number of bins that each pick stands for
    widths: np.ndarray  # of the bands, in bins


def pick_bins(random: Random, power: np.ndarray, ends: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """Loud bins are picked more often and weighted less, so that a lone tone in a wide band is not missed."""
    picks, weights = np.zeros((PICKS, BANDS), np.int32), np.zeros((PICKS, BANDS), np.float32)
    for band, (first, end) in enumerate(zip([0, *ends], ends)):
        if end - first <= PICKS:
            picks[:end - first, band], weights[:end - first, band] = np.arange(first, end), 1
            continue
        chance = 0.6 / (end - first) + 0.4 * power[first:end] / power[first:end].sum()
        chosen = np.searchsorted(np.cumsum(chance)[:-1], (np.arange(PICKS) + random.random()) / PICKS)
        picks[:, band], weights[:, band] = first + chosen, 1 / (PICKS * chance[chosen])
    return picks, weights


class Probe:
    def __init__(self, module: ctypes.CDLL, low_latency: bool) -> None:
        self.module, self.low_latency = module, low_latency
        # The steps that it takes for one at the usual latency.
        self.pace = 2 if low_latency else 1

    def mean_power(self, samples: np.ndarray, rate: int, bins: int, stride: int) -> np.ndarray:
        samples, mean = np.ascontiguousarray(samples, np.float32), np.zeros(bins, np.float32)
        self.module.denoise_mean_power(rate, self.low_latency, samples.shape[1], pointer(samples), len(samples), stride,
                                       pointer(mean))
        return mean

    def describe(self, random: Random, scene: Scene) -> Description:
        layout = np.zeros(5 + BANDS, np.int32)
        bands = self.module.denoise_layout(scene.rate, self.low_latency, pointer(layout))
        step, bins, feature_count, bin_feature_count, floor_count = map(int, layout[:5])
        ends = layout[5:5 + bands]
        mixture, clean = (np.ascontiguousarray(x, np.float32) for x in (scene.mixture, scene.clean))
        picks, weights = pick_bins(random, self.mean_power(mixture, scene.rate, bins, 24).astype(float), ends)
        known = np.zeros(0, np.float32)
        if scene.noise_example is not None:
            # A profile made at a lower rate ends early.
            reach = bins if random.random() < 0.85 else int(bins * log_uniform(random, 0.3, 1))
            known = self.mean_power(scene.noise_example, scene.rate, bins, 2)[:reach]

        most_steps = len(mixture) // step + 1
        features = np.empty((most_steps, feature_count, BANDS), np.float32)
        picked = np.empty((most_steps, bin_feature_count + floor_count + 3, PICKS, BANDS), np.float32)
        steps = self.module.denoise_describe(
            scene.rate, self.low_latency, mixture.shape[1], pointer(mixture), pointer(clean), len(mixture),
            pointer(known), len(known), pointer(picks), picks.size, pointer(features), pointer(picked))
        picked = picked[:steps]
        widths = np.pad(np.diff(ends, prepend=0), (0, BANDS - bands), constant_values=1)
        return Description(features[:steps].transpose(0, 2, 1), picked[:, :bin_feature_count],
                           picked[:, bin_feature_count:-3],
                           picked[:, -3], picked[:, -2], picked[:, -1], weights, widths.astype(np.float32))
