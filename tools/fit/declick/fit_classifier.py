#!/usr/bin/env python3
"""Fits the networks of the click classifier, and writes lib/declick/classifier/classifier_weights.h. See README.md."""
import argparse
import textwrap
from pathlib import Path

import numpy as np
import torch

from examples import Clip, Library, example
from recordings import Recordings

FIRST_UNITS, SECOND_UNITS = 48, 24
MEMORY_SECONDS = (0.15, 1.5)
CERTAIN_LOG_ODDS = 3.0
LEAST_RATE = 0.1  # a second

# A false repair of any size costs as much as this many clicks missed in a clip with few. It costs more as its error
# passes -60 dB of eight seconds of the sound, up to the limit.
FALSE_REPAIR_COST = 2.0
TOLERATED_SECONDS = 8e-6
MOST_HARM = 8.0

STEPS, BATCH = 9000, 512
FEATURE_JITTER = 0.08  # in standard deviations, so that no feature is trusted to a hair
HEADER = Path(__file__).resolve().parents[3] / "lib/declick/classifier/classifier_weights.h"


def targets(clip: Clip) -> tuple[np.ndarray, np.ndarray]:
    """Whether taking each candidate out does good, and how much the right classifier on it counts."""
    benefit = clip.before - clip.after
    harm = np.minimum(np.sqrt(clip.after / (TOLERATED_SECONDS * clip.rate * clip.power + 1e-20)), MOST_HARM)
    false_cost = FALSE_REPAIR_COST * (0.25 + harm)
    if not clip.is_damaged or not clip.before.any():
        return np.zeros(len(benefit), bool), false_cost / max(1, len(benefit) / 30) ** 0.3
    # Among faults an error counts as much as one that is left. Clips with many count no more than a few times over.
    stake = np.abs(benefit) ** 0.6
    clicks = max(1, np.count_nonzero(benefit > 0))
    weight = np.minimum(stake / (np.sum(np.maximum(clip.before, 0) ** 0.6) / clicks + 1e-20), 10)
    weight = np.where(clip.before < 0.1 * clip.after, 2.5 * weight, weight)  # it is the sound itself
    return benefit > 0, (weight + 0.05) / max(1, clicks / 10) ** 0.6


def context(clip: Clip, alone: np.ndarray) -> np.ndarray:
    """What lib/declick/classifier/classifier.cpp remembers of the candidates before each."""
    beliefs = [0.5 + 0.5 * np.tanh((alone - bar) / 2) for bar in (0, CERTAIN_LOG_ODDS)]
    counts = np.stack([np.ones(len(alone)), *beliefs], 1)
    columns = []
    for span in MEMORY_SECONDS:
        growth = np.exp(clip.seconds.astype(float) / span)[:, None]
        earlier = np.cumsum(np.vstack([np.zeros((1, 3)), counts * growth]), axis=0)[:-1]
        columns.append(10 * np.log10(earlier / growth / span + LEAST_RATE))
    return np.hstack(columns).astype(np.float32)


def fit(inputs: np.ndarray, labels: np.ndarray, weights: np.ndarray) -> torch.nn.Sequential:
    mean, spread = torch.tensor(inputs.mean(0)), torch.tensor(inputs.std(0) + 1e-3)
    x = (torch.tensor(inputs) - mean) / spread
    y, w = torch.tensor(labels, dtype=torch.float32), torch.tensor(weights, dtype=torch.float32)
    first = torch.nn.Linear(x.shape[1], FIRST_UNITS)
    network = torch.nn.Sequential(first, torch.nn.ReLU(), torch.nn.Linear(FIRST_UNITS, SECOND_UNITS), torch.nn.ReLU(),
                                  torch.nn.Linear(SECOND_UNITS, 1), torch.nn.Flatten(0))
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
    first.weight.div_(spread)
    first.bias.sub_(first.weight @ mean)
    return network


def fit_both(clips: list[Clip]) -> tuple[torch.nn.Sequential, torch.nn.Sequential]:
    labels, weights = (np.concatenate(column) for column in zip(*map(targets, clips)))
    alone = fit(np.vstack([clip.features for clip in clips]), labels, weights)
    return alone, fit(np.vstack([with_context(clip, alone) for clip in clips]), labels, weights)


def with_context(clip: Clip, alone: torch.nn.Sequential) -> np.ndarray:
    return np.hstack([clip.features, context(clip, alone(torch.tensor(clip.features)).numpy())])


def report(clips: list[Clip], log_odds: list[np.ndarray]) -> None:
    print(f"{'':12} {'clean clips':>11} {'changed':>8} {'by -60 dB':>9} {'damaged':>8} {'benefit got':>11}")
    for kind in sorted({clip.kind for clip in clips}):
        judged = [(clip, odds > 0) for clip, odds in zip(clips, log_odds) if clip.kind == kind]
        harm = np.array([clip.after[taken].sum() / (TOLERATED_SECONDS * clip.rate * clip.power + 1e-20)
                         for clip, taken in judged if not clip.is_damaged])
        got = [(clip.before - clip.after)[taken].sum() / np.maximum(clip.before - clip.after, 0).sum()
               for clip, taken in judged if (clip.before > clip.after).any()]
        print(f"{kind:12} {len(harm):11} {np.mean(harm > 0):8.1%} {np.mean(harm > 1):9.1%} {len(got):8}",
              f"{np.sum(np.clip(got, -1, 1)) / max(1, len(got)):11.1%}")


def as_array(name: str, network: torch.nn.Sequential) -> str:
    layers = [layer for layer in network if isinstance(layer, torch.nn.Linear)]
    values = torch.cat([torch.hstack([layer.bias[:, None], layer.weight]).flatten() for layer in layers]).tolist()
    lines = textwrap.fill(", ".join(f"{value:.5f}F" for value in values), 110, initial_indent="    ",
                          subsequent_indent="    ", break_on_hyphens=False)
    return f"inline constexpr std::array<float, {len(values)}> {name}{{\n{lines}}};"


def write_header(alone: torch.nn.Sequential, in_context: torch.nn.Sequential, seed: int, clips: int) -> None:
    HEADER.write_text(f"""\
// Written by tools/fit/declick/fit_classifier.py --seed {seed} --clips {clips}. Do not edit.
#pragma once

#include <array>
#include <cstddef>

namespace tsm::declick::fitted {{

inline constexpr std::size_t first_units = {FIRST_UNITS};
inline constexpr std::size_t second_units = {SECOND_UNITS};
inline constexpr std::array memory_seconds{{{MEMORY_SECONDS[0]}, {MEMORY_SECONDS[1]}}};
inline constexpr double certain_log_odds = {CERTAIN_LOG_ODDS};
inline constexpr double least_rate = {LEAST_RATE};

// clang-format off
{as_array("alone", alone)}

{as_array("in_context", in_context)}
// clang-format on

}}  // namespace tsm::declick::fitted
""")


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("data", type=Path, help="the folder of recordings")
    parser.add_argument("--build", type=Path, default=Path("build"))
    parser.add_argument("--seed", type=int, default=1)
    parser.add_argument("--clips", type=int, default=5500)
    options = parser.parse_args()
    torch.set_num_threads(1)
    torch.manual_seed(options.seed)
    recordings, library = Recordings(options.data), Library(options.build)
    clips = [example(options.seed, number, recordings, library) for number in range(options.clips)]
    spare = options.clips // 10
    alone, in_context = fit_both(clips[spare:])
    write_header(alone, in_context, options.seed, options.clips)
    report(clips[:spare], [in_context(torch.tensor(with_context(clip, alone))).numpy() for clip in clips[:spare]])


if __name__ == "__main__":
    main()
