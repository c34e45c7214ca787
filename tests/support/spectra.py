"""Spectrum files made and read without peakline, as an independent answer for its readers and writers."""
import base64
import random
import struct
import xml.etree.ElementTree as ElementTree
import zlib

NAMESPACE = '{http://psi.hupo.org/ms/mzml}'
TYPES = {'d': 1000523, 'f': 1000521, 'q': 1000522, 'i': 1000519}
MZ, INTENSITY, CHARGE, TIME, WAVELENGTH, NOISE = 1000514, 1000515, 1000516, 1000595, 1000617, 1000517
PLAIN, ZLIB, PROFILE, CENTROID = 1000576, 1000574, 1000128, 1000127
# Some readers go by these names.
NAMES = {MZ: 'm/z array', INTENSITY: 'intensity array'}


def term(number, value='', name='term', unit=None):
    units = f' unitCvRef="UO" unitAccession="{unit}"' if unit else ''
    return f'<cvParam cvRef="MS" accession="MS:{number}" name="{name}" value="{value}"{units}/>'


def pack(values, kind='d', order='<'):
    return struct.pack(f'{order}{len(values)}{kind}', *values)


def encode(data):
    return base64.b64encode(data).decode()


def array(role, values=(), kind='d', packing=PLAIN, data=None, params=None, unit=None):
    if data is None:
        data = zlib.compress(pack(values, kind)) if packing == ZLIB else pack(values, kind)
    if params is None:
        params = term(TYPES[kind]) + term(packing) + term(role, name=NAMES.get(role, 'other array'),
                                                          unit=unit)
    return f'<binaryDataArray encodedLength="0">{params}<binary>{encode(data)}</binary></binaryDataArray>'


def spectrum(mz=(), intensity=(), level=1, time=None, params='', scan='', precursor='', name=None,
             arrays=None,
             extra=''):
    """The function of its position that gives a spectrum element."""
    scan += '' if time is None else term(1000016, time, unit='UO:0000010')
    params += '' if level is None else term(1000511, level)
    arrays = array(MZ, mz) + array(INTENSITY, intensity) + extra if arrays is None else arrays
    return lambda index: (
        f'<spectrum index="{index}" id="{name or f"scan={index + 1}"}" '
        f'defaultArrayLength="{len(mz)}">{params}'
        f'<scanList count="1"><scan>{scan}</scan></scanList>{precursor}'
        f'<binaryDataArrayList count="2">{arrays}</binaryDataArrayList></spectrum>\n')


def precursor(mz, charge=None, of=''):
    ion = term(1000744, mz) + (term(1000041, charge) if charge else '')
    reference = f' spectrumRef="{of}"' if of else ''
    return (f'<precursorList count="1"><precursor{reference}><selectedIonList count="1"><selectedIon>{ion}'
            '</selectedIon></selectedIonList><activation/></precursor></precursorList>')


def chromatogram(times, intensities, unit='UO:0000010'):
    return ('<chromatogramList count="1" defaultDataProcessingRef="dp">'
            f'<chromatogram index="0" id="TIC" defaultArrayLength="{len(times)}">'
            '<binaryDataArrayList count="2">'
            f'{array(TIME, times, unit=unit)}{array(INTENSITY, intensities)}'
            '</binaryDataArrayList></chromatogram></chromatogramList>')


def mzml(spectra, groups='', chromatograms='', version='1.1.0'):
    groups = groups and f'<referenceableParamGroupList count="1">{groups}</referenceableParamGroupList>'
    return (f'<?xml version="1.0" encoding="utf-8"?>\n<mzML xmlns="{NAMESPACE[1:-1]}" version="{version}">\n'
            f'<fileDescription><fileContent/></fileDescription>{groups}'
            '<softwareList count="1"><software id="maker" version="2"/></softwareList>'
            '<instrumentConfigurationList count="2"><instrumentConfiguration id="trap"/>'
            '<instrumentConfiguration id="orbitrap"/></instrumentConfigurationList>'
            '<dataProcessingList count="1"><dataProcessing id="dp">'
            '<processingMethod order="0" softwareRef="maker">'
            f'{term(1000544, name="making")}</processingMethod>'
            '</dataProcessing></dataProcessingList><run id="r" defaultInstrumentConfigurationRef="trap">\n'
            f'<spectrumList count="{len(spectra)}" defaultDataProcessingRef="dp">\n'
            + ''.join(make(index) for index, make in enumerate(spectra))
            + f'</spectrumList>{chromatograms}</run></mzML>\n')


def elements(path, name='spectrum'):
    return list(ElementTree.parse(path).iter(NAMESPACE + name))


def terms(element):
    return {int(param.get('accession')[3:]): param.get('value')
            for param in element.iter(NAMESPACE + 'cvParam')}


def arrays(element):
    """The values of each array, by its role."""
    found = {}
    for one in element.iter(NAMESPACE + 'binaryDataArray'):
        data, stated = base64.b64decode(one.findtext(NAMESPACE + 'binary')), terms(one)
        data = zlib.decompress(data) if ZLIB in stated else data
        kind = next(kind for kind, number in TYPES.items() if number in stated)
        role, = set(stated) - {PLAIN, ZLIB, TYPES[kind]}
        found[role] = [value for value, in struct.iter_unpack('<' + kind, data)]
    return found


def points(rows):
    return [(int(row['spectrum']), float(row['mz']), float(row['intensity'])) for row in rows]


def random_run(seed, count=6, levels=(1, 2, 2), size=40):
    """An mzML text and its points. Some spectra fit 32-bit floats, and some need every digit of a double."""
    draw = random.Random(seed)
    spectra, expected = [], []
    for index in range(count):
        mz = sorted(draw.uniform(50, 4000) for _ in range(draw.randint(1, size)))
        intensity = [10 ** draw.uniform(-7, 17) for _ in mz]
        if draw.random() < 0.5:
            mz, intensity = ([*struct.unpack(f'<{len(mz)}f', pack(values, 'f'))]
                             for values in (mz, intensity))
        level = levels[index % len(levels)]
        ion = precursor(draw.uniform(300, 1500), draw.randint(1, 5)) if level > 1 else ''
        spectra.append(spectrum(mz, intensity, level, 10 * index + draw.random(),
                                term(1000130) + term(CENTROID),
                                precursor=ion))
        expected += [(index, *point) for point in zip(mz, intensity)]
    return mzml(spectra), expected
