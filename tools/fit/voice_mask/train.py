"""Fits the weights with which the default stretcher tells a voice's bins from the rest, and exports them."""
import numpy as np
import torch

from ..common import command
from ..common.corpus import load
from .model import MaskNetwork, export
from .probe import Probe
from .scenes import RATE, SOURCES, Scenes

# For each set of weights: the grains in a clip, the clips and the updates.
RUNS = {"normal": (100, 3500, 7000), "low_latency": (200, 1500, 2500)}
BATCH = 6
# Neighbouring bins say much the same, so only every fourth is learned from.
THINNING = 4

Example = list[torch.Tensor]


def example(scenes: Scenes, probe: Probe, grains: int) -> Example:
    """The features, the voice's share of each bin's power, and how much the bin matters."""
    rng = scenes.rng
    tempo = 2 ** rng.uniform(-1.3, 1.2) if rng.random() < 0.4 else rng.uniform(0.9, 1.1)
    step, first = int(probe.hop * tempo), int(rng.integers(2)) * RATE // 10
    voice, rest = scenes.draw(first + grains * step + probe.ahead)
    kept = slice(rng.integers(THINNING), None, THINNING)
    spoken, other = (probe.describe(stem, first, step, grains)[1][:, kept] for stem in (voice, rest))
    loudness = (spoken + other) ** 0.25
    parts = (probe.describe(voice + rest, first, step, grains)[0][:, kept], spoken / (spoken + other + 1e-20),
             loudness / (loudness.mean() + 1e-9))
    return [torch.from_numpy(part.astype(np.float16)) for part in parts]


def fit(examples: list[Example], bins: int, steps: int, rng: np.random.Generator) -> MaskNetwork:
    network = MaskNetwork(bins)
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
        if step % 500 == 0 or step == steps:
            print(f"step {step}, loss {np.mean(losses[-500:]):.4f}", flush=True)
    return network


def main() -> None:
    parser = command.parser(__doc__)
    parser.add_argument("--share", type=float, default=1, help="of the clips and the updates, for a quick trial")
    options = parser.parse_args()
    module = command.start(options)
    scenes = Scenes(load(options.data, SOURCES)[0], np.random.default_rng(options.seed))
    for name, (grains, clips, steps) in RUNS.items():
        probe = Probe(module, name == "low_latency")
        examples = [example(scenes, probe, grains) for _ in range(int(options.share * clips))]
        export(fit(examples, probe.bins, int(options.share * steps), scenes.rng), name)


if __name__ == "__main__":
    main()
