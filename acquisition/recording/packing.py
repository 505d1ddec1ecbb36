"""Filling a shuffled gzip dataset faster than HDF5 does, which compresses on one core."""

import zlib
from concurrent.futures import Executor
from typing import Any

import h5py
import numpy as np
from numpy.typing import NDArray


class Packer:
    """Appends to an empty dataset. ``checksum`` is the CRC-32 of all the values given."""

    def __init__(self, dataset: h5py.Dataset, pool: Executor, *, noisy: bool) -> None:
        self.checksum = 0
        self._dataset, self._pool = dataset, pool
        # In sensor noise the search for repeats doubles the time and gains next to nothing.
        self._strategy = zlib.Z_RLE if noisy else zlib.Z_DEFAULT_STRATEGY
        self._rest = np.empty(dataset.shape, dataset.dtype)

    def append(self, values: NDArray[Any]) -> None:
        rows, size, done = np.concatenate([self._rest, values]), self._dataset.chunks[0], len(self._dataset)
        self.checksum = zlib.crc32(rows[len(self._rest) :].data, self.checksum)
        starts = range(0, len(rows) - size + 1, size)
        self._dataset.resize(done + size * len(starts), axis=0)
        packed = self._pool.map(self._pack, (rows[start : start + size] for start in starts))
        for start, data in zip(starts, packed, strict=True):
            self._dataset.id.write_direct_chunk((done + start, 0)[: rows.ndim], data)
        self._rest = rows[size * len(starts) :].copy()

    def finish(self) -> None:
        done = len(self._dataset)
        self._dataset.resize(done + len(self._rest), axis=0)
        self._dataset[done:] = self._rest

    def _pack(self, chunk: NDArray[Any]) -> bytes:
        shuffled = chunk.view(np.uint8).reshape(-1, chunk.itemsize).T.tobytes()
        compressor = zlib.compressobj(1, memLevel=9, strategy=self._strategy)
        return compressor.compress(shuffled) + compressor.flush()
