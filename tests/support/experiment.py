"""Simulated experiments, and the results of quantify held against their truth."""
import collections
import csv
import math
import random
import statistics

SMALL = ('--centroided', '--mz', '450:850', '--resolution', '30000', '--duration', '200', '--rt-width', '5',
         '--drift', '5')

Transfers = collections.namedtuple('Transfers', 'passed remeasured false misidentified low')


def random_proteins(count, seed=1):
    draw = random.Random(seed)
    residues = 'AAACDDEEEFFGGGHIIKKKLLLLMNNPPQQRRSSSTTVVVWY'
    return ''.join(f'>P{n}\n{"".join(draw.choices(residues, k=400))}\n' for n in range(count))


def read(path):
    with open(path, newline='') as text:
        return list(csv.DictReader(text, delimiter='\t'))


def robust_sd(values):
    centre = statistics.median(values)
    return 1.4826 * statistics.median(abs(value - centre) for value in values)


def ions_with_origins(results):
    return list(zip(read(results / 'ions.tsv'), read(results / 'origins.tsv')))


def ratios_of_pair(results, first, second):
    """The number of rows, and the log2 ratios of those with two features and of those with one."""
    rows, linked, remeasured = ions_with_origins(results), [], []
    for ion, origins in rows:
        if ion[first] and ion[second]:
            ratios = remeasured if 'remeasured' in (origins[first], origins[second]) else linked
            ratios.append(math.log2(float(ion[second]) / float(ion[first])))
    return len(rows), linked, remeasured


def measured_groups(results, truth):
    """The true ratio, and the intensities in A and in B, of each group that has all three."""
    rows, listed = read(truth), collections.defaultdict(list)
    for row in rows:
        listed[row['protein']].append(row['ratio'])
    runs = {row['run'] for row in rows}
    for group in read(results / 'proteins.tsv'):
        ratios = [ratio for name in group['proteins'].split(';') for ratio in listed[name]]
        a, b = ([float(group[run]) for run in runs if run[0] == side and group[run]] for side in 'AB')
        if ratios and statistics.mode(ratios) and a and b:
            yield float(statistics.mode(ratios)), a, b


def protein_ratios(results, truth):
    """For each true ratio, the median of the proteins' ratios of B to A, and their number."""
    found = collections.defaultdict(list)
    for ratio, a, b in measured_groups(results, truth):
        found[ratio].append(statistics.geometric_mean(b) / statistics.geometric_mean(a))
    # A protein that shares most of its peptides has a ratio of its own.
    return {ratio: (statistics.median(ratios), len(ratios)) for ratio, ratios in sorted(found.items())
            if len(ratios) > 3}


def ratio_errors(results, truth):
    """Measured over true, for each protein in each pair of an A and a B run."""
    return [y / x / ratio for ratio, a, b in measured_groups(results, truth) for x in a for y in b]


def is_own_peak(truth, start, end, intensity):
    """Whether the peak meets the upper half of the true ion's, and is not mostly another's signal."""
    reach = float(truth['fwhm']) / 2
    return start - reach <= float(truth['rt']) <= end + reach and intensity < 3 * float(truth['intensity'])


def count_transfers(results, truth):
    """A transfer is false if the run lacks the peptide's ion, or if the peak is not its own. Those of a
    peptide that is in no sample are also counted apart, and so are right ones under a third of the truth."""
    rows = read(truth)
    true = {(row['peptide'].replace('I', 'L'), row['charge'], row['run']): row for row in rows}
    runs = {row['run'] for row in rows}
    passed = remeasured = false = misidentified = low = 0
    for (ion, origins), place in zip(ions_with_origins(results), read(results / 'places.tsv')):
        for run in runs:
            if not ion['peptide'] or origins[run] not in ('linked', 'remeasured'):
                continue
            expected = true.get((ion['peptide'].replace('I', 'L'), ion['charge'], run))
            start, end, value = map(float, (place[f'{run}:start'], place[f'{run}:end'], ion[run]))
            passed += 1
            remeasured += origins[run] == 'remeasured'
            misidentified += expected is None
            if expected and is_own_peak(expected, start, end, value):
                low += value < float(expected['intensity']) / 3
            else:
                false += 1
    return Transfers(passed, remeasured, false, misidentified, low)
