"""What training minimises, and the examples in the form that this needs."""
from dataclasses import dataclass

import numpy as np
import torch
from scipy.ndimage import uniform_filter1d
from torch import Tensor

from .probe import Description

# Gains run from this up. It is just under the default floor, so no effort goes to depths that few will hear.
LEAST_GAIN = 0.07
# Magnitudes to this power are near to loudness, so that faint sounds and pauses count.
COMPRESSION = 0.4
# Sound that is lost counts this much more than noise that is left.
LOSS_OF_SOUND_WEIGHT = 1.5
# The bands from 140 Hz to 4.5 kHz, and a third of a second: where and how long envelopes carry words.
ENVELOPE_BANDS = slice(3, 21)
ENVELOPE_STEPS = 16
# Features count up to 48 dB above the settled floor and 36 dB below. lib/denoise/network/bin_kernels.h agrees.
FEATURE_RANGE = (-12, 16)
# Noise that is 25 dB below the settled floor is as good as none.
NEGLIGIBLE_NOISE = 0.003

# The rows of Example.bins.
BIN_FEATURES, FLOORS = slice(0, 5), slice(5, 8)
MIXTURE, CROSS, MIXTURE_LOUDNESS, CLEAN_LOUDNESS, NOISE = range(8, 13)


@dataclass
class Example:
    """Powers and loudnesses are weighted, and scaled so that an error of 1 in a step is a usual one."""
    name: str
    features: Tensor  # steps by bands by features
    bins: Tensor  # rows by steps by picks by bands
    clean: Tensor  # power, steps by bands
    speaking: Tensor  # 1 or 0 for each step
    tracked: Tensor  # 1 for each pick whose noise is to be found


def make_example(name: str, described: Description, pace: int) -> Example:
    settled = described.floors[:, :1]
    bins = np.empty((NOISE + 1, *described.mixture.shape), np.float32)
    bins[BIN_FEATURES] = np.clip(described.bin_features - settled, *FEATURE_RANGE).swapaxes(0, 1)
    bins[BIN_FEATURES.stop - 1] = described.bin_features[:, -1]
    bins[FLOORS] = np.clip(described.floors[:, 1:] - settled, *FEATURE_RANGE).swapaxes(0, 1)

    noise = np.maximum(described.mixture - 2 * described.cross + described.clean, 0)
    steady_noise = np.maximum(uniform_filter1d(noise, 30 * pace + 1, axis=0), 0)
    bins[NOISE] = np.log2(np.minimum(steady_noise * np.exp2(-settled[:, 0]), 1e3) + NEGLIGIBLE_NOISE)

    steps = len(noise)
    weights = described.weights / (np.sum(described.weights * (0.15 * noise + 1e-3 * described.clean)) / steps)
    bins[MIXTURE], bins[CROSS] = weights * described.mixture, weights * described.cross
    clean = (weights * described.clean).sum(1)

    # The many bins of the treble would outweigh the few that carry most of what is heard.
    emphasis = np.sqrt(described.weights * described.widths ** -0.3)
    heard, wanted = (emphasis * power ** (COMPRESSION / 2) for power in (described.mixture, described.clean))
    scale = np.sqrt(np.sum(0.25 * (heard - wanted) ** 2 + 3e-3 * wanted ** 2) / steps)
    bins[MIXTURE_LOUDNESS], bins[CLEAN_LOUDNESS] = heard / scale, wanted / scale

    level = clean[:, ENVELOPE_BANDS].sum(1)
    speaking = (level > 2e-4 * level.max()) * ("speech" in name)
    tracked = (described.weights > 0) * ("known" not in name)
    return Example(name, *(torch.from_numpy(np.ascontiguousarray(x, np.float32))
                           for x in (described.features, bins, clean, speaking, tracked)))


def errors(gain: Tensor, example: Example, loss_of_sound_weight: float = 1) -> tuple[Tensor, Tensor, Tensor]:
    """The errors of waveform and of loudness for each stream of a batch, and the output's power by band."""
    power = (gain * gain * example.bins[MIXTURE]).sum(2)
    waveform = (power - 2 * (gain * example.bins[CROSS]).sum(2) + example.clean).sum(2).mean(0)
    excess = torch.exp(COMPRESSION * torch.log(gain)) * example.bins[MIXTURE_LOUDNESS] - example.bins[CLEAN_LOUDNESS]
    excess = torch.nn.functional.leaky_relu(excess, loss_of_sound_weight ** 0.5)
    return waveform.clamp(min=0), (excess * excess).sum((2, 3)).mean(0), power


def envelope_mismatch(power: Tensor, example: Example, pace: int) -> Tensor:
    """One minus the correlation of the bands' envelopes while someone speaks (after Taal and others, 2011)."""
    steps = pace * ENVELOPE_STEPS
    speaking = example.speaking.unflatten(0, (-1, steps)).unsqueeze(3)
    count = speaking.sum(1, keepdim=True)

    def centred(band_power: Tensor) -> Tensor:
        envelope = (band_power[..., ENVELOPE_BANDS] + 1e-8).sqrt().unflatten(0, (-1, steps)) * speaking
        envelope = (envelope - envelope.sum(1, keepdim=True) / count.clamp(min=1)) * speaking
        return envelope * ((envelope * envelope).sum(1, keepdim=True) + 1e-6).rsqrt()

    correlation = (centred(power) * centred(example.clean)).sum(1, keepdim=True)
    return ((1 - correlation) * (count > steps / 2)).mean((0, 1, 3))


def noise_error(noise: Tensor, example: Example) -> Tensor:
    """In octaves of power, for each stream."""
    found = torch.log2(torch.exp2(noise.clamp(-20, 20)) + NEGLIGIBLE_NOISE)
    return ((found - example.bins[NOISE]).abs().mean(0) * example.tracked).mean((1, 2))


def loss(noise: Tensor, odds: Tensor, example: Example, envelope_weight: float, pace: int) -> Tensor:
    gain = LEAST_GAIN + (1 - LEAST_GAIN) * torch.sigmoid(odds)
    waveform, loudness, power = errors(gain, example, LOSS_OF_SOUND_WEIGHT)
    # The logarithms keep one hopeless scene from deciding an update.
    return (0.6 * torch.log1p(waveform) + torch.log1p(loudness)
            + envelope_weight * envelope_mismatch(power, example, pace) + 0.08 * noise_error(noise, example)).mean()
