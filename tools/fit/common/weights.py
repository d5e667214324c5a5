"""Writes and reads the named tensors that lib/nn/weights.h decodes, and each model's golden output."""
import base64
import re
from pathlib import Path
from typing import Callable, Iterator, TypeVar

import numpy as np
import torch
from torch import Tensor, nn

from .command import PROJECT

Model = TypeVar("Model", bound=nn.Module)
Tensors = dict[str, np.ndarray]

LINE_LENGTH = 108
ENTRY = re.compile(r'\{"([\w.]+)", (\d+), (\d+), nn::Encoding::(\w+),([^}]*)\}')
GOLDEN_FOLDER = PROJECT / "tests/lib/nn/golden"
GOLDEN_STEPS = 40


def as_bytes(row: np.ndarray) -> bytes:
    finest = int(np.clip(-8 * np.log2(np.abs(row).max() / 127.01 + 1e-12), 1, 255))

    def error(exponent: int) -> float:
        scaled = row * 2 ** (exponent / 8)
        return float(np.abs(scaled - np.rint(scaled)).sum())

    # A row that was read back may fit the next coarser scale exactly, and then stays as it was.
    exponent = finest - 1 if error(finest - 1) < 0.1 * error(finest) else finest
    return bytes([exponent, *(np.rint(row * 2 ** (exponent / 8)).astype(int) + 128)])


def write(path: Path, tensors: Tensors, rounded: bool = False) -> None:
    """`rounded` stores the matrices as bytes. Vectors are small, and always stay floats."""
    lines = ["// Written by tools/fit, whose README.md gives the recipe and credits the recordings."]
    for name, values in tensors.items():
        matrix = np.atleast_2d(values)
        encoding = "bytes" if rounded and len(matrix) > 1 else "floats"
        data = b"".join(map(as_bytes, matrix)) if encoding == "bytes" else matrix.astype("<f4").tobytes()
        text = base64.b64encode(data).decode().rstrip("=")
        lines.append(f'{{"{name}", {matrix.shape[0]}, {matrix.shape[1]}, nn::Encoding::{encoding},')
        lines += [f'"{text[start:start + LINE_LENGTH]}"' for start in range(0, len(text), LINE_LENGTH)]
        lines.append("},")
    path.write_text("\n".join(lines) + "\n")


def read(path: Path) -> Tensors:
    tensors = {}
    for name, rows, _, encoding, text in ENTRY.findall(path.read_text()):
        data = base64.b64decode(re.sub(r'["\s]', "", text) + "==")
        values = np.frombuffer(data, "<f4" if encoding == "floats" else np.uint8).reshape(int(rows), -1)
        if encoding == "bytes":
            values = (values[:, 1:] - 128.0) * 2 ** (values[:, :1] / -8.0)
        tensors[name] = values.astype(np.float32)
    return tensors


def layout(model: nn.Module) -> Iterator[tuple[str, list[Tensor]]]:
    """Each tensor's name, and its parameters. An LSTM has two of each: its weights are joined, its biases added."""
    for path, module in model.named_modules():
        prefix = f"{path}." if path else ""
        if isinstance(module, nn.LSTM):
            yield f"{prefix}weight", [module.weight_ih_l0, module.weight_hh_l0]
            yield f"{prefix}bias", [module.bias_ih_l0, module.bias_hh_l0]
        elif isinstance(module, nn.GRU):
            for layer, suffix in ("input", "ih_l0"), ("state", "hh_l0"):
                for part in "weight", "bias":
                    yield f"{prefix}{layer}.{part}", [getattr(module, f"{part}_{suffix}")]
        else:
            for name, parameter in module.named_parameters(recurse=False):
                yield prefix + name, [parameter]


@torch.no_grad()
def load(model: Model, path: Path) -> Model:
    """Gives the model the weights in the file, as the library decodes them."""
    tensors = read(path)
    for name, parts in layout(model):
        values = torch.from_numpy(tensors[name])
        if parts[0].dim() == 2:
            pieces = list(values.split([part.shape[1] for part in parts], 1))
        else:
            pieces = [values[0], torch.zeros_like(values[0])]
        for part, piece in zip(parts, pieces):
            part.copy_(piece)
    return model


@torch.no_grad()
def save(model: nn.Module, path: Path, rounded: bool = False) -> None:
    write(path, {name: (torch.hstack(parts) if parts[0].dim() == 2 else torch.stack(parts).sum(0)).numpy()
                 for name, parts in layout(model)}, rounded)


def golden_input(rows: int, columns: int) -> Tensor:
    """Steps by rows by columns. tests/lib/nn/golden_test.cpp makes the same."""
    step, row, column = np.ogrid[:GOLDEN_STEPS, :rows, :columns]
    return torch.tensor(np.sin(0.3 * step + row + 0.2 * column) / 2, dtype=torch.float32)


@torch.no_grad()
def export(model: Model, path: Path, name: str, golden: Callable[[Model], Tensor], rounded: bool = False) -> None:
    """Writes the weights, and under `name` what `golden` makes with them, for the library's test to match."""
    save(model, path, rounded)
    write(GOLDEN_FOLDER / f"{name}.inc", {"output": golden(load(model, path)).numpy()})
