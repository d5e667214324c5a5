"""What every training command starts with."""
import argparse
import ctypes
from pathlib import Path
from typing import Optional

import numpy as np
import torch

PROJECT = Path(__file__).resolve().parents[3]


def parser(description: Optional[str]) -> argparse.ArgumentParser:
    result = argparse.ArgumentParser(description=description)
    result.add_argument("--data", type=Path, required=True, help="the folder of recordings")
    result.add_argument("--probe", type=Path, default=PROJECT / "build/tools/fit/fit-probe.so",
                        help="the module through which the library computes the features")
    result.add_argument("--seed", type=int, default=1)
    return result


def start(options: argparse.Namespace) -> ctypes.CDLL:
    """Makes PyTorch repeatable, and loads the probe."""
    torch.set_num_threads(1)
    torch.set_flush_denormal(True)
    torch.manual_seed(options.seed)
    return ctypes.CDLL(str(options.probe.resolve()))


def pointer(array: np.ndarray) -> ctypes.c_void_p:
    """For passing floats or ints to the probe."""
    assert array.flags.c_contiguous and array.itemsize == 4
    return array.ctypes.data_as(ctypes.c_void_p)
