"""One spectrum, and its way into and out of the library."""
import ctypes
import dataclasses
import math
import typing
from typing import Any, Literal

import numpy as np
from numpy.typing import ArrayLike, NDArray

from ._library import encode, pk_scan, pk_spectrum_input
from ._messages import ArgumentError, call

Reals = NDArray[np.float64]
Polarity = Literal[None, 'positive', 'negative']
Representation = Literal[None, 'profile', 'centroid']
MobilityKind = Literal[None, 'drift time', '1/K0', 'unstated']
# Each in the order of the library's enumeration.
POLARITIES, REPRESENTATIONS, MOBILITY_KINDS = map(typing.get_args, (Polarity, Representation, MobilityKind))


@dataclasses.dataclass(slots=True, eq=False)
class Spectrum:
    """Times are seconds, and what is unknown is None. `mobility` is one value, or one for each point."""
    mz: Reals
    intensity: Reals
    ms_level: int = 1
    time: float | None = None
    id: str | None = None
    polarity: Polarity = None
    representation: Representation = None
    precursor_mz: float | None = None
    precursor_charge: int | None = None
    activation: str | None = None
    isolation: tuple[float, float] | None = None
    pixel: tuple[int, ...] | None = None
    mobility: float | Reals | None = None
    mobility_kind: MobilityKind = None
    index: int | None = None


def copy_of(address: int | None, count: int) -> Reals:
    values = np.empty(count)
    if address and count:
        ctypes.memmove(address_of(values), address, values.nbytes)
    return values


def address_of(values: Reals) -> int:
    # `values.ctypes` takes several times as long, which shows in a loop over small scans.
    if values.flags.writeable and values.size:
        return ctypes.addressof(ctypes.c_char.from_buffer(values.data))
    return values.ctypes.data


def spectrum_of(scan: pk_scan) -> Spectrum:
    count, time = scan.count, scan.time
    spectrum = Spectrum(copy_of(scan.mz, count), copy_of(scan.intensity, count), scan.ms_level,
                        None if math.isnan(time) else time, scan.id.decode(errors='replace'),
                        POLARITIES[scan.polarity], REPRESENTATIONS[scan.representation],
                        scan.precursor_mz or None, scan.precursor_charge or None,
                        scan.activation.decode() or None,
                        (scan.isolation_low, scan.isolation_high) if scan.isolation_high else None,
                        index=scan.index)
    if (pixel := scan.pixel).dimensions:
        spectrum.pixel = (pixel.x, pixel.y, pixel.z)[:pixel.dimensions]
    if scan.point_mobility:
        spectrum.mobility = copy_of(scan.mobilities, count)
        spectrum.mobility_kind = MOBILITY_KINDS[scan.point_mobility]
    elif kind := scan.mobility.kind:
        spectrum.mobility, spectrum.mobility_kind = scan.mobility.value, MOBILITY_KINDS[kind]
    return spectrum


def as_reals(values: ArrayLike, name: str, count: int | None = None) -> Reals:
    if type(values) is not np.ndarray and isinstance(values, np.ma.MaskedArray) and values.mask.any():
        raise ArgumentError(f'`{name}` has masked values; leave those points out')
    reals = np.ascontiguousarray(values, np.float64)
    if reals.ndim != 1:
        raise ArgumentError(f'`{name}` must have one dimension, but has the shape {reals.shape}')
    if count is not None and len(reals) != count:
        raise ArgumentError(f'`mz` has {count} values, but `{name}` has {len(reals)}')
    return reals


def position(value: str | None, choices: tuple[str | None, ...], name: str) -> int:
    if value not in choices:
        raise ArgumentError(f'`{name}` is {value!r}; expected one of {choices}')
    return choices.index(value)


def describe(spectrum: Spectrum) -> pk_spectrum_input:
    """All but the arrays."""
    given = pk_spectrum_input(ms_level=spectrum.ms_level)
    given.time = math.nan if spectrum.time is None else spectrum.time
    if spectrum.id is not None:
        given.id = encode(spectrum.id)
    if spectrum.polarity:
        given.polarity = position(spectrum.polarity, POLARITIES, 'polarity')
    if spectrum.representation:
        given.representation = position(spectrum.representation, REPRESENTATIONS, 'representation')
    if spectrum.precursor_mz:
        given.precursor_mz = spectrum.precursor_mz
    if spectrum.precursor_charge:
        given.precursor_charge = spectrum.precursor_charge
    if spectrum.activation:
        given.activation = encode(spectrum.activation)
    if spectrum.isolation:
        given.isolation_low, given.isolation_high = spectrum.isolation
    if spectrum.pixel:
        given.pixel = (len(spectrum.pixel), *spectrum.pixel[:3])
    if spectrum.mobility is not None:
        given.mobility.kind = position(spectrum.mobility_kind or 'unstated', MOBILITY_KINDS, 'mobility_kind')
        given.mobility.value = 0 if np.ndim(spectrum.mobility) else spectrum.mobility
    return given


def hand_over(spectrum: Spectrum, add: Any, receiver: object) -> None:
    """Calls pk_job_add_spectrum or pk_writer_add. The points may come in any order, as they may in a file."""
    given = describe(spectrum)
    mz = as_reals(spectrum.mz, 'mz')
    arrays = {'mz': mz, 'intensity': as_reals(spectrum.intensity, 'intensity', len(mz))}
    if spectrum.mobility is not None and np.ndim(spectrum.mobility):
        arrays['mobilities'] = as_reals(spectrum.mobility, 'mobility', len(mz))
    if np.count_nonzero(mz[1:] < mz[:-1]):
        order = np.argsort(mz, kind='stable')
        arrays = {name: values[order] for name, values in arrays.items()}
    given.count = len(mz)
    for name, values in arrays.items():
        setattr(given, name, address_of(values))
    call(add, receiver, given)
