"""Rounds a checkpoint's weights to bytes, and puts them into the library."""
import argparse
from pathlib import Path

from torch import Tensor

from ..common import weights
from ..common.command import PROJECT
from .model import FEATURES, Network
from .probe import BANDS

GOLDEN_BANDS = 25


def golden(network: Network) -> Tensor:
    """The last step's terms by bands."""
    features = weights.golden_input(FEATURES, BANDS).transpose(1, 2)
    features[..., -1] = 0.7
    features[:, GOLDEN_BANDS:] = 0
    return network(features[:, None], network.fresh_state(1))[0][-1, 0, :GOLDEN_BANDS].T


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("name", choices=["auto", "speech", "speech_low_latency"])
    parser.add_argument("checkpoint", type=Path)
    options = parser.parse_args()
    weights.export(weights.load(Network(), options.checkpoint),
                   PROJECT / f"lib/denoise/network/{options.name}_weights.inc", f"denoise_{options.name}", golden,
                   rounded=True)


if __name__ == "__main__":
    main()
