"""Fits the weights with which the default stretcher tells a voice's bins from the rest.

    fit_voice_mask.py DATA lib/analysis/voice

DATA holds a folder for each Debian 12 package that mask_scenes.py names. Needs NumPy, SciPy, soundfile, PyTorch and
FFmpeg. No recording from which a figure is published is among them.
"""
import argparse
import textwrap
from pathlib import Path

import numpy as np
import torch

from mask_features import FRAMINGS, RATE, Framing, features, power_of, spectra
from mask_network import MaskNetwork
from mask_scenes import Scenes

SEED = 1
GRAINS = {"normal": 100, "low_latency": 200}
BATCH = 6
# Neighbouring bins say much the same, so only every fourth is learned from.
THINNING = 4

Example = list[torch.Tensor]


def example(scenes: Scenes, framing: Framing) -> Example:
    """The features, the voice's share of each bin's power, and how much the bin matters."""
    rng = scenes.rng
    tempo = 2 ** rng.uniform(-1.3, 1.2) if rng.random() < 0.4 else rng.uniform(0.9, 1.1)
    step = int(framing.hop * tempo)
    centres = np.arange(GRAINS[framing.name]) * step + rng.integers(2) * RATE // 10
    voice, rest = (spectra(x, centres, framing) for x in scenes.draw(centres[-1] + framing.ahead))
    kept = slice(rng.integers(THINNING), framing.bins, THINNING)
    spoken, other = power_of(voice)[:, kept], power_of(rest)[:, kept]
    loudness = (spoken + other) ** 0.25
    parts = features(voice + rest, step, framing)[:, kept], spoken / (spoken + other + 1e-20), loudness
    loudness /= loudness.mean() + 1e-9
    return [torch.from_numpy(part.astype(np.float16)) for part in parts]


def fit(examples: list[Example], framing: Framing, steps: int, rng: np.random.Generator) -> MaskNetwork:
    network = MaskNetwork(framing.bins)
    optimiser = torch.optim.AdamW(network.parameters())
    schedule = torch.optim.lr_scheduler.OneCycleLR(optimiser, 0.012, total_steps=steps, pct_start=0.1)
    losses = []
    for step in range(1, steps + 1):
        batch = (examples[n] for n in rng.integers(len(examples), size=BATCH))
        inputs, shares, weights = (torch.stack(part).float() for part in zip(*batch))
        loss = torch.nn.functional.binary_cross_entropy_with_logits(network(inputs), shares, weights)
        optimiser.zero_grad()
        loss.backward()
        torch.nn.utils.clip_grad_norm_(network.parameters(), 0.5)
        optimiser.step()
        schedule.step()
        losses.append(loss.item())
        if step % 500 == 0:
            print(f"{framing.name}: step {step}, loss {np.mean(losses[-500:]):.4f}", flush=True)
    return network


def as_source(network: MaskNetwork) -> str:
    fields = ("{" + ", ".join(f"{value:.4f}F" for value in field.flatten().tolist()) + "},"
              for field in network.in_order())
    lines = (textwrap.fill(field, 110, break_on_hyphens=False) for field in fields)
    return "// Written by tools/fit/voice_mask/fit_voice_mask.py.\n" + "\n".join(lines) + "\n"


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter)
    parser.add_argument("data", type=Path)
    parser.add_argument("folder", type=Path, help="where the weights are written")
    options = parser.parse_args()
    torch.set_num_threads(1)
    torch.manual_seed(SEED)
    scenes = Scenes(options.data, np.random.default_rng(SEED))
    for framing, clips, steps in zip(FRAMINGS, (3500, 1500), (7000, 2500)):
        network = fit([example(scenes, framing) for _ in range(clips)], framing, steps, scenes.rng)
        (options.folder / f"{framing.name}_weights.inc").write_text(as_source(network))


if __name__ == "__main__":
    main()
