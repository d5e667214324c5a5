"""Writes a checkpoint as the text that lib/denoise/network/weights.cpp reads."""
import argparse
import base64
from pathlib import Path
from typing import Iterator

import numpy as np
import torch

from .model import FEATURES, Network
from .probe import BANDS

ROWS_AT_ONCE = 4
LINE_LENGTH = 108
CHECK_STEPS = 40


def layers(state: dict[str, np.ndarray]) -> Iterator[tuple[np.ndarray, np.ndarray]]:
    """Each layer's weights, with a row for each output, and its biases, laid out as its outputs are."""
    yield state["embed.weight"], state["band_bias"].T
    for name in "digest", "wide", "context", "narrow", "blend", "terms":
        if name in ("wide", "narrow"):
            weights = np.hstack([state[f"{name}.weight_ih_l0"], state[f"{name}.weight_hh_l0"]])
            biases = state[f"{name}.bias_ih_l0"] + state[f"{name}.bias_hh_l0"]
        else:
            weights, biases = state[f"{name}.weight"], state[f"{name}.bias"]
        if name in ("wide", "context"):
            yield weights, biases.reshape(-1, BANDS)
        else:
            padding = ((0, -len(weights) % ROWS_AT_ONCE), (0, 0))
            yield np.pad(weights, padding), np.pad(np.repeat(biases[:, None], BANDS, 1), padding)


def packed(row: np.ndarray) -> bytes:
    """A byte e, and then for each number a byte b that stands for (b - 128) * 2^(-e / 8)."""
    exponent = int(np.clip(-8 * np.log2(np.abs(row).max() / 127 + 1e-12), 0, 255))
    return bytes([exponent, *(np.rint(row * 2 ** (exponent / 8)).astype(int) + 128)])


def source_text(state: dict[str, np.ndarray]) -> str:
    data = b"".join(packed(row) for layer in layers(state) for matrix in layer for row in matrix)
    text = base64.b64encode(data).decode().rstrip("=")
    lines = [f'"{text[start:start + LINE_LENGTH]}"\n' for start in range(0, len(text), LINE_LENGTH)]
    return "// Written by tools/fit/denoise/export.py. tools/fit/README.md credits the recordings.\n" + "".join(lines)


@torch.no_grad()
def check_values(checkpoint: Path) -> str:
    """What PyTorch makes of the input of tests/lib/denoise/network_test.cpp, for that test to compare with."""
    network, bands = Network(), 25
    network.load_state_dict(torch.load(checkpoint))
    step, band, feature = np.ogrid[:CHECK_STEPS, :BANDS, :FEATURES]
    features = np.where(feature == FEATURES - 1, 0.7, np.sin(0.3 * step + 0.2 * band + feature) / 2) * (band < bands)
    terms = network(torch.tensor(features[:, None], dtype=torch.float32), network.fresh_state(1))[0][-1, 0, :bands]
    return "".join(" ".join(f"{value:.3f}" for value in row) + "\n" for row in terms.T)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("recipe", choices=["auto", "speech"])
    parser.add_argument("checkpoint", type=Path)
    options = parser.parse_args()
    project = Path(__file__).resolve().parents[3]
    state = {name: values.numpy() for name, values in torch.load(options.checkpoint).items()}
    (project / f"lib/denoise/network/{options.recipe}_weights.inc").write_text(source_text(state))
    (project / f"tests/lib/denoise/{options.recipe}-terms.txt").write_text(check_values(options.checkpoint))


if __name__ == "__main__":
    main()
