"""A small folder as `quantify` writes it, with its runs. Run b is 30 s late, and has half the signal."""
import math

MARKUP = '<b>x</b>'
DELAYS = {'a': 0, 'b': 30}
# m/z, aligned time, peptide, and for each sample its intensity, origin and q-value.
IONS = [(400.2, 40, 'AAK', (1000, 'identified', ''), (500, 'linked', 0.004)),
        (500.3, 60, 'CCK', (8000, 'identified', ''), (4000, 'remeasured', 0.002)),
        (333.9, 60, 'CCK', (700, 'identified', ''), ('', '', '')),
        (600.4, 80, 'DDK', ('', '', ''), (300, 'identified', '')),
        (700.5, 100, '', (90, 'linked', ''), (45, 'linked', ''))]


def tsv(header, rows):
    return ''.join('\t'.join(map(str, row)) + '\n' for row in [header.split(), *rows])


def tables(folder):
    """The text of each table, for runs that lie in this folder."""
    def by_ion(cell):
        return tsv('mz charge rt peptide a b', [(mz, 2, rt, peptide, a[cell], b[cell])
                                                for mz, rt, peptide, a, b in IONS])
    return {
        'runs.tsv': tsv('run fraction state reference samples file',
                        [(run, '', 'good', 'a', run, f'{folder}/{run}.dta2d') for run in DELAYS]),
        'warps.tsv': tsv('run rt_original rt', [('b', 30, 0), ('b', 230, 200)]),
        'proteins.tsv': tsv('protein_group proteins genes q_value peptides a b',
                            [(1, 'P1;P1b', 'ALB', 0.001, 2, 9700, 4500),
                             (3, 'P2', MARKUP, 0.008, 1, '', 300)]),
        'peptides.tsv': tsv('peptide protein_group proteins unique q_value ions a b',
                            [('AAK', 1, 'P1;P1b', 1, 0.001, 1, 1000, 500),
                             ('CCK', 1, 'P1;P1b', 1, 0, 2, 8700, 4000),
                             ('DDK', 3, 'P2', 1, 0.005, 1, '', 300)]),
        'ions.tsv': by_ion(0), 'origins.tsv': by_ion(1), 'transfers.tsv': by_ion(2),
        'places.tsv': tsv('a:mz a:start a:end b:mz b:start b:end',
                          [(mz, rt - 6, rt + 6, mz, rt + 24, rt + 36) for mz, rt, *_ in IONS]),
        'matches.tsv': tsv('run peptide score proteins', [(run, 'CCK', 9, 'P1') for run in DELAYS])}


def write_study(case):
    """The runs go to raw/, and the tables to results/."""
    for name in 'raw', 'results':
        (case.folder / name).mkdir()
    for name, text in tables(case.folder / 'raw').items():
        case.write(f'results/{name}', text)
    for sample, (run, delay) in enumerate(DELAYS.items()):
        points = [(time, 300, 5) for time in range(160)] + [
            (rt + delay + step, mz + isotope * 0.50168, share * values[sample][0] * math.exp(-step ** 2 / 8))
            for mz, rt, _, *values in IONS if values[sample][0]
            for step in range(-5, 6) for isotope, share in enumerate((1, 0.5, 0.2))]
        case.write(f'raw/{run}.dta2d', tsv('#SEC MZ INT', [(time, f'{mz:.5f}', f'{height:.2f}')
                                                           for time, mz, height in sorted(points)]))
