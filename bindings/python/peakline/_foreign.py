"""The spectra of pyteomics and pymzML as ours. Neither package is imported."""
from collections.abc import Mapping
from typing import Any

from ._spectrum import MobilityKind, Spectrum

# By the words in the names of the PSI-MS terms; the first that fits counts.
ACTIVATIONS = (('electron transfer/higher', 'EThcD'), ('electron-transfer/higher', 'EThcD'),
               ('electron-transfer/collision', 'ETciD'), ('negative electron transfer', 'NETD'),
               ('electron transfer', 'ETD'), ('electron capture', 'ECD'), ('electron activated', 'EAD'),
               ('beam-type', 'HCD'), ('collision-induced', 'CID'), ('ultraviolet', 'UVPD'))
MOBILITIES: tuple[tuple[str, MobilityKind], ...] = (
    ('inverse reduced ion mobility', '1/K0'), ('drift time', 'drift time'), ('ion mobility', 'unstated'))
SECONDS = {'minute': 60, 'UO:0000031': 60, 'hour': 3600, 'millisecond': 1e-3}


def apply_terms(spectrum: Spectrum, terms: Mapping[str, Any]) -> Spectrum:
    """`terms` are the values of an mzML spectrum's cvParams, by their names."""
    if 'positive scan' in terms or 'negative scan' in terms:
        spectrum.polarity = 'positive' if 'positive scan' in terms else 'negative'
    if 'profile spectrum' in terms or 'centroid spectrum' in terms:
        spectrum.representation = 'profile' if 'profile spectrum' in terms else 'centroid'
    spectrum.ms_level = int(terms.get('ms level', 1))
    target = float(terms.get('isolation window target m/z', 0))
    spectrum.precursor_mz = float(terms.get('selected ion m/z', target)) or None
    spectrum.precursor_charge = abs(int(terms.get('charge state', 0))) or None
    below, above = (float(terms.get(f'isolation window {end} offset', 0)) for end in ('lower', 'upper'))
    if (centre := target or spectrum.precursor_mz) and below + above:
        spectrum.isolation = max(centre - below, 0), centre + above
    methods = (next((method for words, method in ACTIVATIONS if words in name), '')
               for name in terms if 'dissociation' in name)
    spectrum.activation = '+'.join(filter(None, methods)) or None
    if 'position x' in terms:
        spectrum.pixel = tuple(int(terms[name]) for axis in 'xyz' if (name := f'position {axis}') in terms)
    for words, kind in MOBILITIES:
        for name, value in terms.items():
            if words in name and 'limit' not in name and spectrum.mobility is None and len(str(value)):
                spectrum.mobility = value if name.endswith(' array') else float(value)
                spectrum.mobility_kind = kind
    return spectrum


def flatten(node: Any) -> dict[str, Any]:
    """The leaves of pyteomics's tree. Of a list, such as that of the precursors, the first counts."""
    leaves: dict[str, Any] = {}
    for name, value in node.items():
        branch = value[0] if isinstance(value, list) and value else value
        leaves = {**(flatten(branch) if isinstance(branch, Mapping) else {str(name): branch}), **leaves}
    return leaves


def seconds(time: Any) -> float | None:
    return None if time is None else float(time) * SECONDS.get(getattr(time, 'unit_info', ''), 1)


def from_mgf(spectrum: Spectrum, params: Mapping[str, Any]) -> None:
    charges = params.get('charge') or []
    spectrum.ms_level, spectrum.representation = 2, 'centroid'
    spectrum.id, spectrum.time = params.get('title'), seconds(params.get('rtinseconds'))
    spectrum.precursor_mz = params['pepmass'][0] if params.get('pepmass') else params.get('precursor m/z')
    if len(charges) == 1:
        spectrum.precursor_charge = abs(int(charges[0]))
        spectrum.polarity = 'negative' if charges[0] < 0 else 'positive'


def from_mzxml(spectrum: Spectrum, leaves: Mapping[str, Any]) -> None:
    spectrum.ms_level, spectrum.id = int(leaves['msLevel']), f'scan={leaves["num"]}'
    spectrum.time = seconds(leaves.get('retentionTime'))
    if leaves.get('polarity') in ('+', '-'):
        spectrum.polarity = 'positive' if leaves['polarity'] == '+' else 'negative'
    spectrum.precursor_mz = leaves.get('precursorMz')
    spectrum.precursor_charge = leaves.get('precursorCharge')
    spectrum.activation = leaves.get('activationMethod')
    if spectrum.precursor_mz and (reach := leaves.get('windowWideness', 0) / 2):
        spectrum.isolation = spectrum.precursor_mz - reach, spectrum.precursor_mz + reach


def from_pyteomics(record: Mapping[str, Any]) -> Spectrum:
    spectrum = Spectrum(record['m/z array'], record['intensity array'], id=record.get('id'))
    if 'params' in record:
        from_mgf(spectrum, record['params'])
    elif 'msLevel' in record:
        from_mzxml(spectrum, flatten(record))
    else:
        terms = flatten(record)
        apply_terms(spectrum, terms).time = seconds(terms.get('scan start time'))
    return spectrum


def from_pymzml(record: Any) -> Spectrum:
    spectrum = Spectrum(record.mz, record.i, id=record.element.get('id'))
    terms: dict[str, Any] = {}
    for term in record.element.iter():
        if term.tag.endswith('cvParam'):
            terms.setdefault(term.get('name'), term.get('value', ''))
            if term.get('name') == 'scan start time' and spectrum.time is None:
                spectrum.time = float(term.get('value')) * SECONDS.get(term.get('unitName'), 1)
    return apply_terms(spectrum, terms)


def as_spectrum(given: object) -> Spectrum | None:
    """None for what is no spectrum."""
    if isinstance(given, Spectrum):
        return given
    if isinstance(given, Mapping):
        return from_pyteomics(given) if 'm/z array' in given else None
    return from_pymzml(given) if hasattr(type(given), 'selected_precursors') else None
