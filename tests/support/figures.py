"""Inputs for figures and reports, and reading those back."""
import base64
import json
import math
import random
import struct
import xml.etree.ElementTree as ET
import zlib


def pdf_words(case, name):
    """The text of a PDF, as (word, left, top, right, bottom) in points."""
    page = ET.fromstring(case.run_program('pdftotext', '-bbox', name, '-').stdout)
    return [(word.text, *(float(word.get(edge)) for edge in ('xMin', 'yMin', 'xMax', 'yMax')))
            for word in page.iter('{http://www.w3.org/1999/xhtml}word')]


def pdf_text(case, name):
    return ' '.join(case.run_program('pdftotext', '-raw', name, '-').stdout.split())


def png_size(data):
    assert data[:8] == b'\x89PNG\r\n\x1a\n' and zlib.crc32(data[12:29]) == int.from_bytes(data[29:33], 'big')
    return struct.unpack('>II', data[16:24])


class Report:
    """Our pages are well-formed XML too, so any markup that leaks breaks the parse or shows as an element."""

    def __init__(self, text):
        self.root = ET.fromstring(text)
        self.text = ' '.join(''.join(self.root.find('body').itertext()).split())
        self.figures = [ET.fromstring(base64.b64decode(image.get('src').split(',')[1], validate=True))
                        for image in self.root.iter('img')]

    def table(self, heading):
        """The rows of the first table that has this column."""
        for table in self.root.iter('table'):
            names = [cell.text for cell in table.findall('thead/tr/th')]
            if heading in names:
                return [dict(zip(names, (cell.text or '' for cell in row))) for row in table.find('tbody')]
        raise AssertionError(f'no table has the column {heading}')

    def covered(self):
        """For the first sequence: its residues, in upper case where they are marked."""
        block = next(self.root.iter('pre'))
        text = block.text.lower() + ''.join(mark.text + (mark.tail or '').lower() for mark in block)
        return ''.join(letter for letter in text if letter.isalpha())


def write_maps(case, shifts):
    """Feature maps of the same ions, each so many seconds late."""
    draw = random.Random(4)
    ions = [(draw.uniform(400, 1200), draw.uniform(200, 1800), draw.uniform(1e4, 1e6)) for _ in range(200)]
    return [case.write(f'late{shift}.tsv', 'mz\tcharge\trt\tintensity\n' + ''.join(
        f'{mz + draw.gauss(0, 0.001):.5f}\t2\t{rt + shift + draw.gauss(0, 1):.2f}\t{intensity:.0f}\n'
        for mz, rt, intensity in ions)).name for shift in shifts]


def write_run(case, name, delay=0):
    """Twelve ions that elute one after another, so many seconds late, and beside the run their map."""
    ions = [(400 + 37.3 * i, 30 + 9 * i + delay) for i in range(12)]
    (case.folder / name).parent.mkdir(parents=True, exist_ok=True)
    points = [(time, 300, 50) for time in range(200)] + [
        (time, mz + isotope * 0.5017, height * math.exp(-(time - apex) ** 2 / 18))
        for mz, apex in ions for time in range(apex - 9, apex + 10)
        for isotope, height in enumerate((1e6, 5.5e5, 1.8e5))]
    case.write(f'{name}.dta2d', '#SEC\tMZ\tINT\n' + ''.join(
        f'{time}\t{mz:.4f}\t{intensity:.0f}\n' for time, mz, intensity in sorted(points)))
    case.write(f'{name}.tsv', 'mz\tcharge\trt\tintensity\n' + ''.join(
        f'{mz:.4f}\t2\t{apex}\t{1000 + delay}\n' for mz, apex in ions))


def write_plate(case, slopes):
    """Peak lists that share most masses, each with a relative error of so many ppm."""
    draw = random.Random(5)
    shared = [842.5094, 2211.1040] + [1.000495 * draw.randrange(900, 3000) for _ in range(30)]
    return case.write('plate.tsv', 'spot\tmz\tintensity\n' + ''.join(
        f'{spot}\t{mz * (1 + 1e-6 * (ppm + draw.gauss(0, 2))):.5f}\t100\n'
        for spot, ppm in slopes.items() for mz in sorted(shared))).name


def write_addition(case, *options):
    """Four maps whose line meets the axis near -2."""
    maps = [case.write(f'added{added}.tsv', f'mz\tcharge\trt\tintensity\n500\t2\t100\t{signal}\n').name
            for added, signal in enumerate((205, 290, 410, 495))]
    case.peakline('additive', *maps, '--analyte', '500@100', '--added', '0,1,2,3', '--json',
                  '-o', 'line.json', *options)
    return json.loads((case.folder / 'line.json').read_text())
