"""The networks of lib/declick/classifier/classifier.cpp."""
import torch
from torch import Tensor, nn

from ..common import weights
from ..common.command import PROJECT

FIRST_UNITS, SECOND_UNITS = 64, 32
WEIGHTS = PROJECT / "lib/declick/classifier/classifier_weights.inc"


class Perceptron(nn.Module):
    def __init__(self, inputs: int) -> None:
        super().__init__()
        self.first = nn.Linear(inputs, FIRST_UNITS)
        self.second = nn.Linear(FIRST_UNITS, SECOND_UNITS)
        self.last = nn.Linear(SECOND_UNITS, 1)

    def forward(self, features: Tensor) -> Tensor:
        """The log odds for each row."""
        return self.last(self.second(self.first(features).relu()).relu())[:, 0]


def golden(networks: nn.ModuleDict) -> Tensor:
    """A row for each network, with its log odds at each step. The features are in dB, so they are scaled up."""
    return torch.stack([network(20 * weights.golden_input(network.first.in_features, 1)[..., 0])
                        for network in networks.values()])


def export(alone: Perceptron, in_context: Perceptron) -> None:
    weights.export(nn.ModuleDict({"alone": alone, "in_context": in_context}), WEIGHTS, "declick", golden)
