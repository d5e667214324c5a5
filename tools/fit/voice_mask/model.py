"""The network of lib/analysis/voice/mask_network.cpp."""
import torch
from torch import nn

from ..common import weights
from ..common.command import PROJECT

FEATURES = 16
BLOCK = 32  # bins that share their context
UNITS = 16
STATE = 24
BANDS = 4


class MaskNetwork(nn.Module):
    """Two layers for each bin. The second also sees its block of bins, and a memory of the whole spectrum."""

    def __init__(self, bins: int) -> None:
        super().__init__()
        self.bins, self.blocks = bins, bins // BLOCK
        # Each band ends at twice the frequency of the one before.
        band = torch.tensor([sum(block >= self.blocks >> n for n in range(1, BANDS)) for block in range(self.blocks)])
        members = nn.functional.one_hot(band).T.float()
        self.pooling = members / members.sum(1, keepdim=True)
        self.first = nn.Linear(FEATURES, UNITS)
        self.memory = nn.GRU(BANDS * UNITS, STATE, batch_first=True)
        self.context = nn.Linear(3 * UNITS + STATE, UNITS)
        self.offset = nn.Linear(UNITS, UNITS)
        self.second = nn.Linear(UNITS, UNITS, bias=False)
        self.last = nn.Linear(UNITS, 1)

    def forward(self, features: torch.Tensor) -> torch.Tensor:
        """Logits by clips, grains and bins. The bins may be thinned out evenly."""
        hidden = self.first(features).relu().unflatten(2, (self.blocks, -1))
        blocks = hidden.mean(3)
        state = self.memory((self.pooling @ blocks).flatten(2))[0]
        before = torch.cat([blocks[:, :1], blocks[:, :-1]], 1)
        edged = torch.cat([blocks[:, :, :1], blocks, blocks[:, :, -1:]], 2)
        state = state[:, :, None].expand(-1, -1, self.blocks, -1)
        context = self.context(torch.cat([blocks, before, edged[:, :, :-2] + edged[:, :, 2:], state], 3))
        return self.last((self.second(hidden) + self.offset(context.relu())[:, :, :, None]).relu()).flatten(2)


def golden(network: MaskNetwork) -> torch.Tensor:
    """The last step's share of each bin."""
    return network(weights.golden_input(FEATURES, network.bins).transpose(1, 2)[None])[0, -1].sigmoid()


def export(network: MaskNetwork, name: str) -> None:
    weights.export(network, PROJECT / f"lib/analysis/voice/{name}_weights.inc", f"voice_mask_{name}", golden)
