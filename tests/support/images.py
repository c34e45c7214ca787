"""imzML made and read without peakline."""
import hashlib
import struct
import xml.etree.ElementTree as ElementTree
import zlib

from support import spectra
from support.spectra import INTENSITY, MZ, NAMESPACE, PLAIN, ZLIB, term

UUID = bytes(range(0x30, 0x40))
TYPES = {**{kind: term(number) for kind, number in spectra.TYPES.items()}, 'e': term(1000520)}


def imaging(number, value='', name='term'):
    return f'<cvParam cvRef="IMS" accession="IMS:{number}" name="{name}" value="{value}"/>'


def position(*place):
    return ''.join(imaging(1000050 + axis, value, f'position {"xyz"[axis]}')
                   for axis, value in enumerate(place))


def image(pixels, continuous=False, kinds='df', packing=PLAIN, checksum=(1000091, 'sha1'), types=TYPES):
    """The XML and the ibd for a list of (position, m/z, intensities)."""
    ibd, made, first = bytearray(UUID), [], None

    def store(group, values, kind):
        data = spectra.pack(values, kind)
        data = zlib.compress(data) if packing == ZLIB else data
        place = imaging(1000103, len(values)) + imaging(1000102, len(ibd), 'external offset')
        ibd.extend(data)
        return (f'<binaryDataArray encodedLength="0"><referenceableParamGroupRef ref="{group}"/>{place}'
                f'{imaging(1000104, len(data))}<binary/></binaryDataArray>')

    for place, mz, intensity in pixels:
        first = first if continuous and first else store('mzArray', mz, kinds[0])
        made.append(spectra.spectrum(scan=position(*place),
                                     arrays=first + store('intensityArray', intensity, kinds[1])))
    groups = ''.join(f'<referenceableParamGroup id="{group}">{term(role, name=spectra.NAMES[role])}'
                     f'{types[kind]}{term(packing)}{imaging(1000101, "true")}</referenceableParamGroup>'
                     for group, role, kind in zip(('mzArray', 'intensityArray'), (MZ, INTENSITY), kinds))
    content = (imaging(1000030 if continuous else 1000031) + imaging(1000080, UUID.hex())
               + imaging(checksum[0], hashlib.new(checksum[1], ibd).hexdigest().upper()))
    return (spectra.mzml(made, groups).replace('<fileContent/>', f'<fileContent>{content}</fileContent>'),
            bytes(ibd))


def stated(element):
    return {param.get('accession'): param.get('value') for param in element.iter(NAMESPACE + 'cvParam')}


def read(path):
    """The mode and the pixels. As in other readers, each kind of array has one group and one type."""
    root, ibd = ElementTree.parse(path).getroot(), path.with_suffix('.ibd').read_bytes()
    content = stated(root.find(f'.//{NAMESPACE}fileContent'))
    assert content['IMS:1000080'] == ibd[:16].hex()
    assert content['IMS:1000091'] == hashlib.sha1(ibd).hexdigest()
    kinds = {group.get('id'): 'd' if 'MS:1000523' in stated(group) else 'f'
             for group in root.iter(NAMESPACE + 'referenceableParamGroup')}
    pixels, places = [], set()
    for spectrum in root.iter(NAMESPACE + 'spectrum'):
        found, arrays = stated(spectrum), []
        for array in spectrum.iter(NAMESPACE + 'binaryDataArray'):
            offset, count, size = (int(stated(array)[f'IMS:100010{n}']) for n in (2, 3, 4))
            arrays.append(list(struct.unpack(f'<{count}{kinds[array[0].get("ref")]}', ibd[offset:][:size])))
            places.add((offset, size))
        pixels.append((tuple(int(found[f'IMS:100005{n}']) for n in range(3) if f'IMS:100005{n}' in found),
                       *arrays))
    assert sum(size for _, size in places) == len(ibd) - 16
    return 'continuous' if 'IMS:1000030' in content else 'processed', pixels
