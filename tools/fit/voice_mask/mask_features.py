"""The features of lib/analysis/voice/mask_features.cpp, computed for a whole clip at once."""
from dataclasses import dataclass

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view
from scipy import fft, ndimage

RATE = 16000
FEATURES = 16
BLOCK = 32  # bins that share their context


@dataclass(frozen=True)
class Framing:
    """As GrainSizes at 48 kHz, in frames at RATE."""
    name: str
    window: int
    ahead: int
    hop: int
    bins: int

    def taper(self) -> np.ndarray:
        behind = self.window - self.ahead
        rise = np.sin(np.pi / 2 * np.arange(behind) / behind)
        fall = np.cos(np.pi / 2 * np.arange(self.ahead) / self.ahead)
        return (np.r_[rise, fall] ** 2).astype(np.float32)


FRAMINGS = (Framing("normal", 2048, 1024, 480, 640), Framing("low_latency", 1365, 427, 160, 384))


def spectra(x: np.ndarray, centres: np.ndarray, framing: Framing) -> np.ndarray:
    """Channels by grains by bins, with one bin to spare."""
    padded = np.pad(x.T, ((0, 0), (framing.window - framing.ahead, framing.window)))
    grains = sliding_window_view(padded, framing.window, axis=1)[:, centres]
    return fft.rfft(grains * framing.taper())[..., :framing.bins + 1]


def power_of(x: np.ndarray) -> np.ndarray:
    return (x.real**2 + x.imag**2).sum(0)


def share(step: int, seconds: float) -> float:
    """How far an average with this memory moves in one step."""
    return step / (step + seconds * RATE)


def averaged(values: np.ndarray, rise: float, fall: float) -> np.ndarray:
    """The running average as it stood before each grain."""
    result, mean = np.empty_like(values), values[0].copy()
    for n, now in enumerate(values):
        result[n] = mean
        change = now - mean
        mean += np.maximum(change, 0) * rise + np.minimum(change, 0) * fall
    return result


def around(values: np.ndarray, width: int) -> np.ndarray:
    return ndimage.uniform_filter1d(values, width, axis=1, mode="nearest")


def off_axis(x: np.ndarray, power: np.ndarray, weight: np.ndarray, step: int) -> np.ndarray:
    """The share of each bin's power that does not come from where new sound has mostly come from."""
    if len(x) == 1:
        return np.zeros_like(power)
    result, total = np.empty_like(power), np.zeros(len(x), np.float32)
    axis = np.full(len(x), len(x) ** -0.5, np.float32)
    for n in range(len(power)):
        along = axis @ x[:, n]
        result[n] = 1 - (along.real**2 + along.imag**2) / (power[n] + 1e-18)
        total += share(step, 0.5) * ((x[:, n] @ (along.conj() * weight[n])).real - total)
        axis = total / np.linalg.norm(total) if np.linalg.norm(total) > 1e-15 else axis
    return result.clip(0, 1)


def features(x: np.ndarray, step: int, framing: Framing) -> np.ndarray:
    """Grains by bins by features, from spectra that lie `step` frames apart."""
    now, above = x[..., :-1], x[..., 1:]
    bins, whole = np.arange(framing.bins, dtype=np.float32), power_of(x)
    power = whole[:, :-1]
    peak = power.sum(1)
    for n in range(1, len(peak)):
        peak[n] = max(peak[n], peak[n - 1] * (1 - share(step, 2)))
    peak = peak[:, None] + 1e-12
    level = np.log(power + 1e-9 * peak) / 4
    novelty = [level - averaged(level, share(step, rise), share(step, fall))
               for rise, fall in ((0.03, 0.03), (0.4, 0.4), (1.5, 0.1), (0.1, 1.5))]

    before = np.concatenate([now[:, :1], now[:, :-1]], axis=1)
    advance = (now * before.conj()).sum(0)
    unit = advance / (np.abs(advance) + 1e-18)
    # A steady partial advances as it did a grain ago, and as the bin above does.
    in_time = 1 - (unit * np.r_[unit[:1], unit[:-1]].conj()).real
    in_frequency = 1 - (unit * np.c_[unit[:, 1:], unit[:, -1:]].conj()).real
    unsteady = [np.log(v.clip(0, 2) + 0.003) / 4 + 0.5 for v in (in_time, in_frequency)]
    centring = np.complex64(np.exp(-2j * np.pi * framing.ahead / framing.window))
    slope = (above * now.conj()).sum(0) * centring / (np.sqrt(whole[:, 1:]) * np.sqrt(power) + 1e-18)
    direction = np.log(off_axis(now, power, novelty[2].clip(0, 1) ** 2, step) + 0.003) / 4 + 1

    def lasting(values: np.ndarray) -> np.ndarray:
        return values - averaged(values, share(step, 0.1), share(step, 0.1))

    return np.stack([
        level - np.log(peak) / 4 + 3, np.broadcast_to(np.log(bins + 2) / 2 - 2, level.shape), *novelty,
        level - around(level, 5), level - around(level, 21), around(novelty[2], 21),
        *unsteady, around(unsteady[0], 5), lasting(unsteady[0]), slope.real, slope.imag, direction,
    ], axis=-1).astype(np.float32)
