"""Fits the networks of the click classifier, exports them, and reports on recordings that are held out."""
import argparse
import pickle
from pathlib import Path

import numpy as np
import torch

from ..common import command
from ..common.corpus import load
from .examples import RECIPES, Clip, example
from .model import Perceptron, export
from .probe import Probe
from .sources import SOURCES

# A false repair of any size costs as much as this many clicks missed in a clip with few. It costs more as its error
# passes -60 dB of eight seconds of the audio, up to the limit.
FALSE_REPAIR_COST = 2.0
TOLERATED_SECONDS = 8e-6
MOST_HARM = 8.0
# Among faults, a tick that is left stands out, and a needless repair of the same size is lost in the noise.
MISS_COST = 2.0

STEPS, BATCH = 18000, 768
FEATURE_JITTER = 0.08  # in standard deviations, so that no feature is trusted to a hair


def tolerated(clip: Clip) -> float:
    return TOLERATED_SECONDS * clip.rate * clip.power + 1e-20


def targets(clip: Clip) -> tuple[np.ndarray, np.ndarray]:
    """Whether repairing each candidate does good, and how much the right decision on it counts."""
    benefit = clip.before - clip.after
    false_cost = FALSE_REPAIR_COST * (0.25 + np.minimum(np.sqrt(clip.after / tolerated(clip)), MOST_HARM))
    if not (benefit > 0).any():
        return benefit > 0, false_cost / max(1, len(benefit) / 30) ** 0.3
    # A clip with many faults counts more than one with few, but not in proportion.
    clicks = np.count_nonzero(benefit > 0)
    weight = np.minimum(np.abs(benefit) ** 0.6 / np.mean(benefit[benefit > 0] ** 0.6), 10)
    weight = np.where(clip.before < 0.1 * clip.after, 4 * weight, weight)  # it is the audio itself
    return benefit > 0, (weight + 0.05) * np.where(benefit > 0, MISS_COST, 1) / max(1, clicks / 10) ** 0.45


def fit(inputs: np.ndarray, labels: np.ndarray, weights: np.ndarray) -> Perceptron:
    x = torch.from_numpy(inputs)
    mean, spread = x.mean(0), x.std(0) + 1e-3
    x = (x - mean) / spread
    y, w = torch.tensor(labels, dtype=torch.float32), torch.tensor(weights, dtype=torch.float32)
    network = Perceptron(x.shape[1])
    optimiser = torch.optim.AdamW(network.parameters(), weight_decay=0.05, fused=True)
    schedule = torch.optim.lr_scheduler.OneCycleLR(optimiser, 0.006, total_steps=STEPS)
    # Drawing by the root of the weights evens out the gradients.
    root = w.sqrt()
    jitter = FEATURE_JITTER * torch.randn(97, BATCH, x.shape[1])
    for step, rows in enumerate(torch.multinomial(root, STEPS * BATCH, replacement=True).split(BATCH)):
        optimiser.zero_grad()
        log_odds = network(x[rows] + jitter[step % len(jitter)])
        torch.nn.functional.binary_cross_entropy_with_logits(log_odds, y[rows], root[rows]).backward()
        optimiser.step()
        schedule.step()
    network.requires_grad_(False)
    network.first.weight.div_(spread)
    network.first.bias.sub_(network.first.weight @ mean)
    return network


def with_history(clip: Clip, alone: Perceptron, probe: Probe) -> np.ndarray:
    return np.hstack([clip.features, probe.history(alone(torch.tensor(clip.features)).numpy(), clip.seconds)])


def report(clips: list[Clip], log_odds: list[np.ndarray]) -> None:
    judged = [(clip, odds > 0) for clip, odds in zip(clips, log_odds)]
    for kind in sorted({clip.kind for clip in clips if not clip.fault}):
        harm = np.array([clip.after[taken].sum() / tolerated(clip)
                         for clip, taken in judged if clip.kind == kind and not clip.fault])
        print(f"clean {kind:12} {len(harm):4} clips, {np.mean(harm > 0):4.0%} changed,",
              f"{np.mean(harm > 1):4.0%} by more than -60 dB")
    for fault in sorted({clip.fault for clip in clips} - {""}):
        benefits = [(clip.before - clip.after, taken) for clip, taken in judged if clip.fault == fault]
        got = [benefit[taken].sum() / benefit.clip(0).sum() for benefit, taken in benefits if (benefit > 0).any()]
        print(f"{fault:18} {len(got):4} clips, {np.mean(np.clip(got, -1, 1)):4.0%} of the benefit got")


def make_clips(options: argparse.Namespace, probe: Probe) -> tuple[list[Clip], list[Clip]]:
    """For training and for validation."""
    corpora = load(options.data, SOURCES)
    training: list[Clip] = []
    held_out: list[Clip] = []
    for number, (name, recipe) in enumerate(RECIPES.items()):
        cache = options.cache and options.cache / f"{name}.pickle"
        if cache and cache.exists():
            clips = pickle.loads(cache.read_bytes())
        else:
            random = np.random.default_rng(options.seed + number)
            clips = [[example(recipe, random, corpus, probe) for _ in range(count)]
                     for corpus, count in zip(corpora, (recipe.clips, recipe.clips // 10))]
            if cache:
                cache.write_bytes(pickle.dumps(clips))
        training += clips[0]
        held_out += clips[1]
    return training, held_out


def main() -> None:
    parser = command.parser(__doc__)
    parser.add_argument("--cache", type=Path, help="a folder that keeps the clips for the next run")
    options = parser.parse_args()
    probe = Probe(command.start(options))
    clips, held_out = make_clips(options, probe)
    labels, weights = (np.concatenate(column) for column in zip(*map(targets, clips)))
    alone = fit(np.vstack([clip.features for clip in clips]), labels, weights)
    in_context = fit(np.vstack([with_history(clip, alone, probe) for clip in clips]), labels, weights)
    export(alone, in_context)
    report(held_out, [in_context(torch.tensor(with_history(clip, alone, probe))).numpy() for clip in held_out])


if __name__ == "__main__":
    main()
