"""Fits the networks of the click classifier, exports them, and reports on recordings that are held out."""
import numpy as np
import torch

from ..common import command
from ..common.corpus import load
from .examples import Clip, example
from .model import Perceptron, export
from .probe import Probe
from .sources import SOURCES

# A false repair of any size costs as much as this many clicks missed in a clip with few. It costs more as its error
# passes -60 dB of eight seconds of the sound, up to the limit.
FALSE_REPAIR_COST = 2.0
TOLERATED_SECONDS = 8e-6
MOST_HARM = 8.0

STEPS, BATCH = 9000, 512
FEATURE_JITTER = 0.08  # in standard deviations, so that no feature is trusted to a hair


def targets(clip: Clip) -> tuple[np.ndarray, np.ndarray]:
    """Whether taking each candidate out does good, and how much the right decision on it counts."""
    benefit = clip.candidates.before - clip.candidates.after
    harm = np.minimum(np.sqrt(clip.candidates.after / (TOLERATED_SECONDS * clip.rate * clip.power + 1e-20)), MOST_HARM)
    false_cost = FALSE_REPAIR_COST * (0.25 + harm)
    if not clip.is_damaged or not clip.candidates.before.any():
        return np.zeros(len(benefit), bool), false_cost / max(1, len(benefit) / 30) ** 0.3
    # Among faults an error counts as much as one that is left. Clips with many count no more than a few times over.
    stake = np.abs(benefit) ** 0.6
    clicks = max(1, np.count_nonzero(benefit > 0))
    weight = np.minimum(stake / (np.sum(clip.candidates.before ** 0.6) / clicks + 1e-20), 10)
    weight = np.where(clip.candidates.before < 0.1 * clip.candidates.after, 2.5 * weight, weight)  # it is the sound itself
    return benefit > 0, (weight + 0.05) / max(1, clicks / 10) ** 0.6


def fit(inputs: np.ndarray, labels: np.ndarray, weights: np.ndarray) -> Perceptron:
    mean, spread = torch.tensor(inputs.mean(0)), torch.tensor(inputs.std(0) + 1e-3)
    x = (torch.tensor(inputs) - mean) / spread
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
    features = clip.candidates.features
    log_odds = alone(torch.tensor(features)).numpy()
    return np.hstack([features, probe.history(log_odds, clip.candidates.starts / clip.rate)])


def report(clips: list[Clip], log_odds: list[np.ndarray]) -> None:
    print(f"{'':12} {'clean clips':>11} {'changed':>8} {'by -60 dB':>9} {'damaged':>8} {'benefit got':>11}")
    for kind in sorted({clip.kind for clip in clips}):
        judged = [(clip, odds > 0) for clip, odds in zip(clips, log_odds) if clip.kind == kind]
        harm = np.array([clip.candidates.after[taken].sum() / (TOLERATED_SECONDS * clip.rate * clip.power + 1e-20)
                         for clip, taken in judged if not clip.is_damaged])
        benefits = [(clip.candidates.before - clip.candidates.after, taken) for clip, taken in judged]
        got = [benefit[taken].sum() / benefit.clip(0).sum() for benefit, taken in benefits if (benefit > 0).any()]
        print(f"{kind:12} {len(harm):11} {np.mean(harm > 0):8.1%} {np.mean(harm > 1):9.1%} {len(got):8}",
              f"{np.sum(np.clip(got, -1, 1)) / max(1, len(got)):11.1%}")


def main() -> None:
    parser = command.parser(__doc__)
    parser.add_argument("--clips", type=int, default=5000)
    options = parser.parse_args()
    probe, random = Probe(command.start(options)), np.random.default_rng(options.seed)
    training, held_out = load(options.data, SOURCES)
    clips = [example(random, training, probe) for _ in range(options.clips)]
    labels, weights = (np.concatenate(column) for column in zip(*map(targets, clips)))
    alone = fit(np.vstack([clip.candidates.features for clip in clips]), labels, weights)
    in_context = fit(np.vstack([with_history(clip, alone, probe) for clip in clips]), labels, weights)
    export(alone, in_context)
    clips = [example(random, held_out, probe) for _ in range(options.clips // 10)]
    report(clips, [in_context(torch.tensor(with_history(clip, alone, probe))).numpy() for clip in clips])


if __name__ == "__main__":
    main()
