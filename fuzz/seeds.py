"""Makes small valid inputs for every fuzz target, with the program and the tests' own writers.

usage: PYTHONPATH=tests python3 fuzz/seeds.py FOLDER
"""
import contextlib
import gzip
import random
import re
import sqlite3
import struct
import subprocess
import sys
import tempfile
import zlib
from pathlib import Path

import support
from support import acquisition, dialects, images, spectra, study, tandem
from support.identifications import item, mzidentml, mztab, result

CURVE = 'V1.0CCalibPolynomial V1.0VectorDouble'
CALIBRATIONS = [
    {}, {'NTBCal': '<V1.0CTOF2CalibrationConstants 1 1 200 1e6 2 -0.01 -3 2>'},
    {'HPClUse': 'yes', 'HPClBLo': 500, 'HPClBHi': 2000, 'HPCStr': '<V1.0VectorDouble 1 0.25 c2 0>'},
    {'TLift': 544, 'NTBCal': '<V1.0CLift2CalibrationConstants V3.0CTOFCalibrationConstants 1 1 0 0 0 2 1 '
     f'{CURVE} 2 5 5 1 1 1 {CURVE} 2 0 1 1 1 1 V1.0VectorDouble 1 0 0 0 9000 9000 900 '
     f'{CURVE} 3 -200 1200 2 900 8 30 {CURVE} 2 0 1>'}]
TABLES = ['mz\tintensity\tcharge\n800.5\t20\t1\n900.25\t1e3\t2\n', '800.5 20\n900.25 30\n',
          'A title\r\n\r\n"m/z";"Intens.";spot\r\n800,5;20;A1\r\n# note\r\n900,25;3;"B ""2"""\r\n']

SWEEP = ''.join(f'{mz}.5,{mz % 7}\n' for mz in range(100, 160, 10))
JOINED = ['sample,scan,mz,intensity\na,1,1.5,2\n,1,2.5,2\nb,1,1.5,3\na,2,3,3\n',
          'name,mz,intensity\na,1,2\nb,1,2\na,2,3\nb,2,3\n', 'm/z;liver;lung\n1,5;2;\n2,5;NA;3\n',
          'a,,,b\nmz,intensity,charge,mz.1,intensity.1\nDa,au,,Da,au\n1,2,2+,1,2\n,,,2,3\n',
          'mz_a int_a mz_b int_b\n1 2 1 2\n2 3\n', SWEEP.replace('\n', ',,150,1\n', 1) + '0,0,,160,1\n',
          f'{SWEEP * 2}\n# b\n{SWEEP}', f'Sample 1\n{SWEEP}Sample 2\n{SWEEP}', f'mz,int\n{SWEEP}' * 2,
          f'SPECTRUM - MS\na.raw\nFTMS - p ESI\nMass,Intensity\n{SWEEP}' * 2, 'scan,mz,int\n1,1,1\n' * 2]
LIBRARIES = {
    'msp': ['Name: AC(O)K/2_1\nRETENTIONTIME: 2\nPrecursor_type: [M+2H]2+\nComment: Parent=9.5 "rt=1 min"\n'
            'Num Peaks: 3\n1 2 "a;b"; (3 4) 5:6\nName: b\nNum Peaks: 0\n'],
    'massbank': ['ACCESSION: X\nMS$FOCUSED_ION: PRECURSOR_M/Z 9.5/7\nPK$NUM_PEAK: 1\n'
                 'PK$PEAK: m/z\n 1 2 3\n//\n'],
    'jcamp': ['##TITLE=x\n##JCAMP-DX=5 $$ y\n##FIRSTX=1\n##LASTX=6\n##NPOINTS=6\n##XYDATA=(X++(Y..Y))\n'
              '1AJT%j\n5B-1\n##END=\n',
              '##TITLE=x\n##JCAMP-DX=5\n##UNITS=M/Z,I,SECONDS\n##FACTOR=1,2\n##PAGE=T=1\n'
              '##DATA TABLE=(XY..XY)\n1,2;3,4\n##END=\n'],
    'text': ['SPECTRUM - MS\nFTMS + p cv=-4 ms3 9.5@etd1@hcd2 7@cid3\nRT: 1-2\nMass\tIntensity\n1\t2\n',
             '+ESI (rt: 1 min) (9.5[z=2] -> **)\nrt,precursor,ms_level,mz,int\nmin,-,-,kDa,-\n1,9,2,1,2\n'
             '1,9,2,2,2\n']}
METABOLITE_MGF = ('IONMODE=positive\nMSLEVEL=2\nBEGIN IONS\nPRECURSOR_MZ=900.4\nPRECURSOR_INTENSITY=5\n'
                  'PRECURSOR_CHARGE=1+\nION_MODE=neg\nADDUCT=[M-H]-\nMS_LEVEL=MS1\nRTINMINUTES=1.5\n'
                  'RETENTION_TIME=3 s\n700.35 100\nEND IONS\n')


class Seeds:
    def __init__(self, folder, scratch):
        self.folder, self.scratch = folder, scratch

    def add(self, target, *contents):
        folder = self.folder / target
        folder.mkdir(parents=True, exist_ok=True)
        for content in contents:
            data = content if isinstance(content, bytes) else content.encode()
            (folder / f'{zlib.crc32(data):08x}').write_bytes(data)

    def write(self, name, text):
        (self.scratch / name).write_text(text)
        return text

    def make(self, command, name, flag='-o'):
        """The file that a command of the program writes."""
        done = subprocess.run([support.PEAKLINE.resolve(), *command.split(), flag, name], cwd=self.scratch,
                              capture_output=True, text=True)
        if done.returncode:
            sys.exit(f'{command}: {done.stderr}')
        return (self.scratch / name).read_bytes()


def add_spectra(seeds):
    run = seeds.write('run.mzML', spectra.random_run(1, count=3, size=6)[0])
    charges = spectra.array(spectra.CHARGE, [2, 1], 'i', spectra.ZLIB)
    group = f'<referenceableParamGroup id="g">{spectra.term(spectra.PROFILE)}</referenceableParamGroup>'
    rich = spectra.spectrum([300, 200], [1, 2], time=3, extra=charges,
                            params='<referenceableParamGroupRef ref="g"/>')
    seeds.add('mzml', run, gzip.compress(run.encode(), mtime=0), *(
        spectra.mzml([rich], group, spectra.chromatogram([1, 2], [3, 4]), version)
        for version in ('1.0', '1.1.0')))
    pixels = [((1, 1), [100.5, 200], [3, 4]), ((2, 1, 1), [100.5, 200], [5, 6])]
    for options in ({'continuous': True}, {'packing': spectra.ZLIB}, {'kinds': 'fe'}):
        text, ibd = images.image(pixels, **options)
        seeds.add('imzml', text.encode() + b'\0' + ibd)
    frame = spectra.spectrum([300, 200], [1, 2], scan=images.position(1, 2) + spectra.term(1002476, 5),
                             extra=spectra.array(1003006, [1.1, 0.9]))
    seeds.add('mzml', seeds.write('frame.mzML', spectra.mzml([frame])))
    for target, extension in (('text', 'csv'), ('mgf', 'mgf'), ('mzxml', 'mzXML'), ('mzdata', 'mzData')):
        seeds.add(target, seeds.make('convert frame.mzML', f'frame.{extension}'))
    seeds.add('plain-xml', rich(0).strip(), '<a b="&lt;1&amp;" c="x">\n<d/><e>text</e></a>')
    body = spectra.mzml([spectra.spectrum([1], [2], params=spectra.term(1009999, '\u0416'))]).split('?>')[-1]
    seeds.add('mzml', *(f'<?xml version="1.0" encoding="{name}"?>{body}'.encode(name)
                        for name in ('windows-1251', 'shift_jis')))
    for packing in 'none', 'zlib', 'zstd', 'numpress':
        seeds.add('mzml', seeds.make(f'convert run.mzML --compression {packing}', f'{packing}.mzML'))
    for extension in 'mzXML', 'mzData', 'mgf', 'ms2', 'dta', 'dta2d', 'pkl', 'msp', 'apl':
        seeds.add(extension.lower(), seeds.make('convert run.mzML', f'run.{extension}'))
    seeds.add('mzxml', seeds.make('convert run.mzML --compression none', 'plain.mzXML'))
    seeds.add('mgf', 'CHARGE=2+ and 3+\n' + tandem.mgf('PEPK', stated=False), METABOLITE_MGF)
    for target, texts in LIBRARIES.items():
        seeds.add(target, *texts)
    seeds.add('text', seeds.make('convert run.mzML', 'run.csv'), *JOINED)
    for target in 'text', 'table', 'peak-lists':
        seeds.add(target, *TABLES, TABLES[0].encode('utf-16'), TABLES[0].encode('utf-16-be'),
                  ('# caf\xe9\n' + TABLES[1]).encode('cp1252'),
                  b''.join(gzip.compress(TABLES[1].encode('utf-16-le'), mtime=0) for _ in range(2)))
    seeds.add('andi', struct.pack('>8i12f', 0, 2, 2, 3, 2, 0, 1, 1, *range(1, 13)))
    for changes in CALIBRATIONS:
        settings = {'TD': 3, 'DELAY': 40000, 'DW': 0.5, 'ML1': 415663.25, 'ML2': 254.5, 'ML3': -0.05,
                    'POLARI': 1, 'BYTORDA': 0, 'SPOTNO': '<A1>', **changes}
        acqu = ''.join(f'##${key}= {value}\n' for key, value in settings.items())
        seeds.add('bruker', acqu.encode() + struct.pack('<x3i', 7, 70000, 9))


def add_arrays(seeds):
    """The first bytes are those that fuzz_array reads: type, coding, compression, flags and count."""
    values = spectra.pack([100.5, 200.25, 300])
    scale = struct.pack('>d', 1000)
    codings = [values, values, struct.pack('<2Q', 40, 3) + values + bytes([2, 0, 1]),
               scale + struct.pack('<2I', 1000, 2000) + b'\x71', b'\x71\x72\x73', scale + bytes(range(6))]
    for coding, data in enumerate(codings):
        zstd_frame = b'\x28\xb5\x2f\xfd\x20' + bytes([len(data)]) + struct.pack('<Hx', 8 * len(data) + 1)
        for compression, packed in enumerate([zlib.compress(data), data, zstd_frame + data]):
            seeds.add('array', bytes([0, coding, compression, 0, 3]) + packed)
    seeds.add('base64', spectra.encode(bytes(range(200))), 'QUJD\n REVG Rw==')


def add_maps(seeds):
    draw = random.Random(1)
    ions = [(draw.uniform(400, 900), draw.uniform(100, 900)) for _ in range(12)]
    for name, shift in ('a.tsv', 0), ('b.tsv', 5):
        seeds.add('feature-table', seeds.write(name, 'mz\trt\tcharge\tintensity\tnote\n' + ''.join(
            f'{mz:.4f}\t{rt + shift:.1f}\t2\t1000\tx\n' for mz, rt in ions)))
    seeds.add('featurexml', seeds.make('filter a.tsv --rt 0:400', 'a.featureXML'))
    seeds.add('feature-table', seeds.make('convert a.featureXML', 'full.tsv'))
    seeds.add('feature-table', seeds.make('convert a.featureXML', 'full.csv'))
    seeds.add('consensusxml', seeds.make('link a.featureXML full.tsv', 'linked.consensusXML'))
    seeds.add('pairs', seeds.make('match a.tsv b.tsv', 'pairs.tsv'))
    seeds.add('trafoxml', seeds.make('fit-warp pairs.tsv', 'plain.trafoXML'),
              seeds.make('fit-warp pairs.tsv --model piecewise', 'pieces.trafoXML'))
    masses = [1.000495 * draw.randrange(800, 2500) for _ in range(30)]
    seeds.write('plate.tsv', 'spot\tmz\n' + ''.join(
        f'A{spot}\t{mz * (1 + spot * 2e-5):.4f}\n' for spot in (1, 2, 3) for mz in masses))
    models = seeds.make('calibrate plate.tsv --method rule', 'models.tsv', '--models').decode()
    rows = [line.split('\t') for line in models.splitlines()]
    for row, curve in zip(rows[1:], ['800 2500' + ' 0.01' * 64, 'same', 'same']):
        row[rows[0].index('curve')] = curve
    seeds.add('side-files', 'models\n' + models)
    seeds.add('plate-models', models, ''.join('\t'.join(row) + '\n' for row in rows))


def add_identifications(seeds):
    seeds.add('fasta', seeds.write('proteins.fasta', tandem.random_fasta(3)), ';note\n>rev_P1\nac d*\r\nEF\n')
    seeds.make('simulate --tandem --fasta proteins.fasta --spectra 3', 'tandem.mzML')
    seeds.make('search tandem.mzML --fasta proteins.fasta', 'found.mzid')
    seeds.write('few.tsv', 'spectrum\tpeptide\tcharge\tmz\trt\tscore\tproteins\tq_value\n'
                '0\t[Acetyl]-PEM[Oxidation]TC[+57.02]K\t2\t400.2\t60\t9\tP1;P2\t0.01\n')
    seeds.add('match-table', 'seq,modifications,tr\nAMK,0|Acetyl|2|Oxidation|-1|Amidated,5\n')
    for target, extension in [('match-table', 'tsv'), ('mzidentml', 'mzid'), ('pepxml', 'pepXML'),
                              ('idxml', 'idXML'), ('mztab', 'mzTab')]:
        seeds.add(target, *(seeds.make(f'convert {name}', f'copy.{extension}')
                            for name in ('found.mzid', 'few.tsv')))
    seeds.add('match-table',
              'PSMId\tLabel\tCalcMass\tpeptide\tproteinIds\n'
              'a_12_2_1\t-1\t900\tK.n[43]AM[15.99]CK.A\tP1\tP2\n',
              'Raw file\tScan number\tModified sequence\tMass\tReverse\na\t7\t_(ac)ApSCM(ox)K_\t900\t+\n',
              'Spectrum\tPeptide\tAssigned Modifications\na.1.1.2\tCMK\tN-term(42.01), 1C(57.02), 2_V_16\n')
    seeds.add('mztab',
              mztab([1, 'MSTK', 'P1', 2, '2[MS, MS:1, p, 0.8]|3-UNIMOD:21, CHEMMOD:+CH2', 'ms_run[2]:x']))
    seeds.add('mzidentml',
              mzidentml(result(item(2), run=2), result(item(3, passes='false')), runs=('a', 'b')))
    seeds.add('proforma', '<13C><[Oxidation]@M,N-term:A>{Glycan:Hex2}[Phospho]^2?A(?DQ)(ST)[+1]M[#g1(0.1)]'
              'S[MOD:00046#g1]X[+5]K[X:DSS#XL1]//K[#XL1]N[Formula:[13C2][12C-2]|INFO:x]/2')
    draw = random.Random(1)
    peptides = [''.join(draw.choices([*tandem.MASS, 'M[Oxidation]'], k=9)) for _ in range(22)]
    seeds.write('times.tsv', 'peptide\trt\n' + ''.join(
        f'{peptide}\t{sum(tandem.residue_masses(peptide)):.0f}\n' for peptide in peptides))
    seeds.add('rt-model', seeds.make('rt-train times.tsv', 'rt.model'))
    seeds.add('sample-sheet', 'file\tsample\tchannel\na.mzML\tcafe\u0301\t126\n',
              'File;Condition;Replicate;Fraction\r\n"a b.raw";x\xa0y;1;2,0\r\nb;z;2;1\r\n')
    seeds.make('simulate --experiment runs --fasta proteins.fasta --centroided --mz 500:560 --duration 30 '
               '--replicates 1', 'truth.tsv', '--truth')
    seeds.add('study', '\f'.join(study.tables('raw').values()))
    seeds.add('prepared-run', seeds.make('quantify runs/A1.mzML --fasta proteins.fasta', 'A1.run',
                                         '--prepare'))


def add_dialects(seeds):
    """Mutations seldom find the name of an element that no seed has."""
    seeds.add('mzml', dialects.MZML_1_0, dialects.MZML_1_0.replace('"1.0">', '"1.1.0">'))
    seeds.add('mzxml', dialects.MZXML)
    seeds.add('mzdata', dialects.MZDATA)
    seeds.add('featurexml', dialects.FEATUREXML)
    seeds.add('trafoxml', dialects.TRAFOXML)
    seeds.add('mzidentml', dialects.MZIDENTML_1_0)
    seeds.add('pepxml', dialects.PEPXML)
    seeds.add('xtandem', dialects.XTANDEM)
    fingerprint = dialects.MASCOT.replace('MIS', 'PMF').replace('2.01000.0', '')
    older = re.sub('<fixed_mods>.*<search_parameters>', '<search_parameters><MODS>Carbamidomethyl (C)</MODS>'
                   '<IT_MODS>Oxidation (M),Acetyl (N-term)</IT_MODS>', dialects.MASCOT, flags=re.DOTALL)
    seeds.add('mascot', dialects.MASCOT, older,
              re.sub('<unassigned>.*</queries>', '', fingerprint, flags=re.DOTALL))


def add_notations(seeds):
    seeds.add('number', '0', '-12.5e-3', '9007199254740993', '1.7976931348623157e308', '4.9e-324')
    seeds.add('formula', 'C6H12O6', '(CH2)3 OH', 'H-1N-1O', '[13C6]C-6', '(C2H3Cl)n',
              'C4.94H7.76[15N]1.333N0.027O1.48S0.04')
    seeds.add('proforma', '[Acetyl]-PEM[+15.995]TIDE/2', 'AS[UNIMOD:21]K[Formula:C2H2O]-[Amidated]')
    seeds.add('mod-rules', 'Oxidation (M), +79.966@STY', 'Acetyl (Protein N-term)',
              'Gln->pyro-Glu (N-term Q)')
    seeds.add('ini', (support.ROOT / 'examples' / 'identify.ini').read_bytes(),
              seeds.make('deisotope run.mzML --charge 1:4', 'saved.ini', '--write-ini'),
              '[common]\nthreads = 2 ; note\n[deisotope.2]\ninput = "a ""b"""\n[search]\nfragment-tol: 1Da\n')


def add_searched_runs(seeds):
    analyser, peptides = acquisition.Analyser(ppm=2), ['NAYEGLSQWTHK', 'LAYEGLSQWTHK', 'VNEDYGTAFLQSWR'] * 2
    scans = [one for time, peptide in enumerate(peptides) for mz in [acquisition.mz_of(peptide)] for one in (
        analyser.survey([(mz, 2), (mz + 0.7, 3)], time, heights=(1e5, 1e5)),
        analyser.tandem([peptide], time, acquisition.isolation(mz, 2, 2)))]
    seeds.add('side-files', 'run\n' + spectra.mzml(scans),
              'run\n' + acquisition.bare_mgf(peptides, analyser, analyser),
              'ids\nspectrum\tpeptide\tcharge\tmz\trt\n' + ''.join(
                  f'{time}\t{peptide}\t2\t{acquisition.mz_of(peptide):.3f}\t{time}\n'
                  for time, peptide in enumerate(peptides)))


def add_labels(seeds):
    seeds.add('labels', 'dimethyl0,dimethyl4,dimethyl8', 'none, Lys8+Arg10', '16O;18O', 'icat-d0,icat-d8')
    seeds.add('impurities',
              'Mass Tag,-2,-1,Monoisotopic,+1,+2\n' + ''.join(
                  f'TMT6-{mass},N/A,0.5%,100%,5.1% ({mass + 1}),0.1%\n' for mass in range(126, 132)),
              'Lot 1\nchannel;-13C -15N;-1 (-15N);+2x13C\n' + ''.join(
                  f'{mass};0,1;2;4,5\n' for mass in range(114, 118)))


def add_command_lines(seeds):
    seeds.add('arguments', *(line.replace(' ', '\n') for line in [
        'filter a.mzML --spectra 0:1,2 --id=scan=1,index=2 --rt 1e2: --polarity negative -q -o b.mgf',
        'additive --analyte 500@60 --added 0,0.5,1e0 --mz-tol 10ppm --rt-tol 5 -- -a.tsv',
        'simulate --spike PEM[Oxidation]K/2@2*1e4,PEPTIDE/2@3*50 --centroided=no --charge 1:3',
        'plot --size 80x60mm --title "a";b', 'isotopes C6H12O6', 'isotopes PEPTIDE/2', 'isotopes 1500.5',
        'db list --db postgresql://me:secret@server/lab?password=secret']))
    for step in 1, 2, 3:
        seeds.write(f'step{step}.tsv', f'mz\trt\tcharge\tintensity\n500\t60\t2\t{step ** 1.1}\n')
    addition = seeds.make('additive step1.tsv step2.tsv step3.tsv --analyte 500@60 --added 0,1,2 --json',
                          'a.json')
    seeds.add('side-files', b'addition\n' + addition, "labels\nsample,class\npeak,it's\nother,b\n",
              'ions\nmz\tcharge\n1000.5\t1\n500.75\t2\n', 'proteins\n# note\n"P1"\nONE\n',
              'proteins\n>sp|P1|ONE first\nPEPK\n', 'replicates\nsample,patient\npeak,P 1\nother,p1\n')


def add_database(seeds):
    """The answers to the three statements of an export, with the separators that fuzz_database reads."""
    for name, table, columns in [
            ('run.mzML', 'records', 'is_chromatogram, position, mzml'),
            ('a.tsv', 'features', 'id, charge, mz, rt, intensity, rt_start, rt_end, rt_original, '
                                  'mz_original, quality, fwhm, mz_span, faims, notes')]:
        seeds.make(f'db import {name}', f'{table}.sqlite', '--db')
        with contextlib.closing(sqlite3.connect(seeds.scratch / f'{table}.sqlite')) as database:
            answers = [database.execute(f'SELECT {what}').fetchall() for what in (
                'id, kind, items, name FROM peakline_entries', 'header FROM peakline_entries',
                f'{columns} FROM peakline_{table}')]
        seeds.add('database', '\x1d'.join('\x1e'.join('\x1f'.join(
            '' if cell is None else str(cell) for cell in row) for row in rows) for rows in answers))


def add_network(seeds):
    start = 'GET localhost:8000 /0123456789abcdef0123456789abcdef/'
    seeds.add('requests', *('\n'.join(start + path for path in paths.split()) for paths in [
        'style.css', 'api/files', 'api/run?file=0&from=3', 'api/features?file=3', 'api/matches?file=1',
        'api/map?channel=0&mz=500:510&rt=0:20&columns=30&rows=20',
        'api/map?file=3&mz=500:510&rt=0:20&columns=9&rows=9',
        'api/chromatogram?trace=extracted&xic=505&tolerance=0.5Da&rt=2:9 api/chromatogram?trace=base',
        'api/spectrum?scan=9&fit=pick&snr=3&mz=501:509&columns=50 api/findings?scan=9&fit=pick&snr=3',
        'api/molecules?scan=9&q=0.5 api/mass-spectrum?scan=9&q=0.5&mz=500:2000',
        'api/image?file=2&xic=505&normalise=total api/mean-spectrum?file=2&scan=1&columns=20',
        'api/session api/warp api/tolerance?channel=0', 'api/feature-table api/match-table?file=1',
        'api/findings?scan=9&fit=deisotope&q=0.2&model=C2H4O&adduct=Na',
        'api/findings?scan=9&fit=deisotope&method=nnls&charge=1:3', 'api/fragments?file=1&scan=0&match=0']))
    seeds.add('mascot-pages', dialects.MASCOT, '<html><body>Logged in successfully</body></html>',
              '<A HREF="../cgi/master_results_2.pl?file=../data/20240101/F001.dat">Click here</A>',
              '<a id="continuation-link" href="export_dat_2.pl?file=F1.dat&amp;title=a b">wait</a>',
              "<a href='http://host/mascot/cgi/cache_families.pl?file=F1.dat' id='continuation-link'>",
              '<b>Sorry, your search could not be performed</b><br>\nMissing ion intensity [M00031]')


def make_seeds(folder):
    with tempfile.TemporaryDirectory() as scratch:
        for add in (add_spectra, add_arrays, add_maps, add_identifications, add_dialects, add_notations,
                    add_labels, add_command_lines, add_searched_runs, add_database, add_network):
            add(Seeds(Path(folder), Path(scratch)))


if __name__ == '__main__':
    make_seeds(sys.argv[1])
