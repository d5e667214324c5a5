"""Trains one network, and prints how it does on recordings that are held out."""
import time
from collections import defaultdict
from pathlib import Path
from typing import Iterator

import numpy as np
import torch
from torch import Tensor

from ..common import command, weights
from ..common.augmentation import Random
from ..common.corpus import Corpus, load
from . import sources
from .loss import BIN_FEATURES, FLOORS, LEAST_GAIN, Example, envelope_mismatch, errors, loss, make_example
from .model import Network, State, noise_and_odds
from .probe import BANDS, Probe
from .scenes import RECIPES, make_scene

STREAMS = 12
# An update sees 1.4 s of each stream, or half that with low latency. The state is carried on to the next.
CHUNK_STEPS = 64
LONGEST_STEP_SECONDS = 0.0233
CHUNKS_IN_SCENE = [2, 2, 3, 3, 4, 5, 6, 9]
# Making a scene costs more than learning from it, so this many are kept for further uses.
SCENES_KEPT = 700
# So often a scene starts in the state that the last one left, as after a cut in a long stream.
CARRY_OVER_SHARE = 0.1
VALIDATION_SCENES = 100
CHECKPOINT_UPDATES = 500


def fresh_example(random: Random, corpus: Corpus, probe: Probe, recipe: str, chunks: int) -> Example:
    while True:
        scene = make_scene(random, corpus, recipe, (chunks * CHUNK_STEPS + 3) * LONGEST_STEP_SECONDS)
        described = probe.describe(random, scene)
        if len(described.features) >= CHUNK_STEPS:
            return make_example(scene.name, described, probe.pace)


def batch_of(parts: list[tuple[Example, slice]]) -> Example:
    return Example("", torch.stack([e.features[steps] for e, steps in parts], 1),
                   torch.stack([e.bins[:, steps] for e, steps in parts], 2),
                   torch.stack([e.clean[steps] for e, steps in parts], 1),
                   torch.stack([e.speaking[steps] for e, steps in parts], 1),
                   torch.stack([e.tracked for e, _ in parts]))


def batches(random: Random, corpus: Corpus, probe: Probe, recipe: str,
            uses: float) -> Iterator[tuple[Example, Tensor]]:
    """Each with a 1 for the streams that go on from the batch before, and a 0 for those that start afresh."""
    kept: list[Example] = []
    queues: list[list[tuple[Example, slice]]] = [[] for _ in range(STREAMS)]
    while True:
        goes_on = torch.ones(STREAMS)
        for stream, queue in enumerate(queues):
            if queue:
                continue
            if len(kept) < SCENES_KEPT // 4 or random.random() < 1 / uses:
                example = fresh_example(random, corpus, probe, recipe, random.choice(CHUNKS_IN_SCENE))
                kept = [*kept[1 - SCENES_KEPT:], example]
            else:
                example = kept[random.integers(len(kept))]
            queue += [(example, slice(end - CHUNK_STEPS, end))
                      for end in range(CHUNK_STEPS, len(example.features) + 1, CHUNK_STEPS)]
            goes_on[stream] = float(random.random() < CARRY_OVER_SHARE)
        yield batch_of([queue.pop(0) for queue in queues]), goes_on


def carried(state: State, goes_on: Tensor) -> State:
    wide, narrow = goes_on[:, None], goes_on.repeat_interleave(BANDS)[:, None]
    return state[0].detach() * wide, state[1].detach() * wide, state[2].detach() * narrow, state[3].detach() * narrow


class Optimiser:
    """Muon (Jordan and others, 2024) for the inner matrices, which it trains faster, and Adam for the rest."""

    def __init__(self, network: Network) -> None:
        named = dict(network.named_parameters())
        inner = [name for name in named if "weight" in name and not name.startswith(("terms", "digest"))]
        self.matrices = [(named[name], torch.zeros_like(named[name])) for name in inner]
        self.adam = torch.optim.Adam([named[name] for name in named if name not in inner], betas=(0.9, 0.98))

    @staticmethod
    def orthogonalised(matrix: Tensor) -> Tensor:
        tall = matrix.shape[0] > matrix.shape[1]
        x = (matrix.T if tall else matrix) / (matrix.norm() + 1e-12)
        for _ in range(4):
            square = x @ x.T
            x = torch.addmm(x, torch.addmm(square, square, square, beta=-4.775, alpha=2.0315), x, beta=3.4445)
        return x.T if tall else x

    @torch.no_grad()
    def step(self, rate: float) -> None:
        self.adam.param_groups[0]["lr"] = rate
        self.adam.step()
        for matrix, momentum in self.matrices:
            momentum.lerp_(matrix.grad, 0.06)
            matrix *= 1 - 0.05 * rate
            matrix -= 0.2 * rate * max(matrix.shape) ** 0.5 * self.orthogonalised(matrix.grad.lerp(momentum, 0.94))


@torch.no_grad()
def validate(network: Network, examples: list[Example], pace: int) -> str:
    """The change of the waveform's and the loudness's error in dB, or for clean sound the harm, by kind of scene."""
    rows = defaultdict(list)
    for example in examples:
        batch = batch_of([(example, slice(len(example.features) // CHUNK_STEPS * CHUNK_STEPS))])
        terms = network(batch.features, network.fresh_state(1))[0]
        odds = noise_and_odds(terms, batch.bins[FLOORS], batch.bins[BIN_FEATURES])[1]
        after = errors((LEAST_GAIN + (1 - LEAST_GAIN) * odds.sigmoid()).clamp(min=0.1), batch)
        before = errors(torch.full_like(odds, 1e-12 if "clean" in example.name else 1), batch)
        change = [10 * np.log10(max(float(a / b), 1e-4)) for a, b in zip(after[:2], before[:2])]
        gained = float(envelope_mismatch(before[2], batch, pace) - envelope_mismatch(after[2], batch, pace))
        rows[example.name.split()[0]].append([*change, 100 * gained * (example.name == "speech")])
    return " | ".join("{} {:.2f} {:.2f}".format(name, *np.mean(rows[name], axis=0)) for name in sorted(rows)) + (
        f" | envelopes {np.mean(rows['speech'], axis=0)[2]:.2f}")


def main() -> None:
    parser = command.parser(__doc__)
    parser.add_argument("recipe", choices=RECIPES)
    parser.add_argument("checkpoint", type=Path, help="is written as training goes on")
    parser.add_argument("--low-latency", action="store_true", help="for the framing of low-latency=true")
    parser.add_argument("--uses", type=float, default=4, help="how often a scene is learned from, on average")
    parser.add_argument("--start", type=Path, help="a checkpoint, or weights of the library, to go on from")
    parser.add_argument("--updates", type=int, required=True)
    parser.add_argument("--stop", type=int, help="an earlier update to stop at, for another run to go on from")
    parser.add_argument("--rate", type=float, default=4e-3, help="the learning rate, before it falls")
    parser.add_argument("--envelopes", type=float, default=1.5, help="the weight of intelligibility in the loss")
    options = parser.parse_args()
    probe = Probe(command.start(options), options.low_latency)
    training, held_out = load(options.data, sources.SOURCES, sources.screen)
    random = np.random.default_rng(0)
    validation = [fresh_example(random, held_out, probe, options.recipe, 3) for _ in range(VALIDATION_SCENES)]

    network = Network()
    if options.start:
        weights.load(network, options.start)
    optimiser, state, losses = Optimiser(network), network.fresh_state(STREAMS), []
    print("0 |", validate(network, validation, probe.pace), flush=True)
    last = options.stop or options.updates
    stream = batches(np.random.default_rng(options.seed), training, probe, options.recipe, options.uses)
    for update, (batch, goes_on) in zip(range(1, last + 1), stream):
        terms, state = network(batch.features, carried(state, goes_on))
        value = loss(*noise_and_odds(terms, batch.bins[FLOORS], batch.bins[BIN_FEATURES]), batch, options.envelopes,
                     probe.pace)
        network.zero_grad()
        value.backward()
        torch.nn.utils.clip_grad_norm_(network.parameters(), 1, error_if_nonfinite=True)
        optimiser.step(options.rate * min(update / 50, 1, 0.02 + 1.4 * (1 - update / options.updates)))
        losses.append(value.item())
        if update % CHECKPOINT_UPDATES == 0 or update == last:
            weights.save(network, options.checkpoint)
            print(f"{update} ({time.process_time():.0f} s) loss {np.mean(losses[-CHECKPOINT_UPDATES:]):.3f} |",
                  validate(network, validation, probe.pace), flush=True)


if __name__ == "__main__":
    main()
