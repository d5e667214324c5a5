"""The network. lib/denoise/network/network.cpp computes the same, layer for layer."""
import torch
from torch import Tensor, nn
from torch.nn.functional import pad, relu

from .probe import BANDS

FEATURES = 24
WIDTH = 24  # of each band's layers
DIGEST = 4  # what a band tells its neighbours and the wide layer
WIDE = 96
CONTEXT = 8  # what the wide layer tells each band
NOISE_TERMS = 4  # an offset, and the share of each floor but the settled one
GAIN_TERMS = 6  # an offset, and the weight of each feature

State = tuple[Tensor, Tensor, Tensor, Tensor]


class Network(nn.Module):
    """One small LSTM, with the same weights in every band, and a wider one that sees all bands at once.

    The split follows FullSubNet (Hao, Su, Horaud and Li, 2021).
    """

    def __init__(self) -> None:
        super().__init__()
        self.embed = nn.Linear(FEATURES, WIDTH, bias=False)
        self.band_bias = nn.Parameter(torch.zeros(WIDTH, BANDS))
        self.digest = nn.Linear(WIDTH, DIGEST)
        self.wide = nn.LSTM(DIGEST * BANDS + WIDTH, WIDE)
        self.context = nn.Linear(WIDE, CONTEXT * BANDS)
        self.narrow = nn.LSTM(WIDTH + 2 * DIGEST + CONTEXT, WIDTH)
        self.blend = nn.Linear(2 * WIDTH, WIDTH)
        self.terms = nn.Linear(WIDTH, NOISE_TERMS + GAIN_TERMS)
        with torch.no_grad():
            # It starts as a Wiener filter on the settled floor, with a long memory.
            self.terms.weight *= 0.1
            self.terms.bias.copy_(torch.tensor([0, 0, 0, 0, -1, 0.2, 0.6, 0.1, 0.1, 0]))
            for lstm in self.wide, self.narrow:
                lstm.bias_hh_l0[lstm.hidden_size:2 * lstm.hidden_size] = torch.linspace(-1, 4, lstm.hidden_size)

    @staticmethod
    def fresh_state(streams: int) -> State:
        return (torch.zeros(1, streams, WIDE), torch.zeros(1, streams, WIDE),
                torch.zeros(1, streams * BANDS, WIDTH), torch.zeros(1, streams * BANDS, WIDTH))

    def forward(self, features: Tensor, state: State) -> tuple[Tensor, State]:
        """Takes steps by streams by bands by features, and gives terms in place of the features."""
        steps, streams = features.shape[:2]
        present = (features[..., -1:] > 0).float()
        embedded = relu(self.embed(features) + self.band_bias.T) * present
        digest = self.digest(embedded) * present
        pooled = embedded.sum(2) / present.sum(2)
        wide, wide_state = self.wide(torch.cat([digest.transpose(2, 3).flatten(2), pooled], 2), state[:2])
        context = self.context(wide).view(steps, streams, CONTEXT, BANDS).transpose(2, 3)
        beside = pad(digest, (0, 0, 1, 1))
        joined = torch.cat([beside[:, :, :-2], beside[:, :, 2:], context, embedded], 3)
        narrow, narrow_state = self.narrow(joined.flatten(1, 2), state[2:])
        blended = relu(self.blend(torch.cat([embedded, narrow.view(steps, streams, BANDS, WIDTH)], 3)))
        return self.terms(blended), (wide_state[0], wide_state[1], narrow_state[0], narrow_state[1])


def noise_and_odds(terms: Tensor, floors: Tensor, bin_features: Tensor) -> tuple[Tensor, Tensor]:
    """For each picked bin, log2 of the noise over the settled floor, and the natural log of the gain's odds.

    `floors` and `features` are relative to the settled floor, but for the last feature, which is a ratio already.
    """
    term = terms.permute(3, 0, 1, 2).contiguous().unsqueeze(3).unbind()
    noise = term[0]
    for share, floor in zip(term[1:NOISE_TERMS], floors):
        noise = torch.addcmul(noise, share, floor)
    offset, *weights = term[NOISE_TERMS:]
    odds = torch.addcmul(offset, -sum(weights[:-1]), noise)
    for weight, bin_feature in zip(weights, bin_features):
        odds = torch.addcmul(odds, weight, bin_feature)
    return noise, odds
