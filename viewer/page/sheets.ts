/* The tables on offer: their columns, and what a row opens. */
import { colourOfRow } from './colours';
import type { Dataset } from './dataset';
import type { Cell } from './export';
import { amount, fragmentName } from './format';
import { fragmentColour } from './fragments';
import type { Annotation, Finding } from './model';
import { currentMatch, openMatch, openScan, zoomToFeature } from './navigation';
import { padded } from './ranges';
import type { SpectrumPane } from './spectrum';
import type { Column, Sheet } from './table';
import { change, view } from './view';

type Field<T> = [
    name: string,
    heading: string,
    value: (item: T) => Cell | undefined,
    format?: (value: number) => string,
];

const fixed = (decimals: number) => (value: number) => value.toFixed(decimals);
const NO_FINDINGS: Finding[] = [];

/** For each list, which of its fields some row fills. A long list is not searched again in every frame. */
const filled = new WeakMap<readonly unknown[], boolean[]>();

/** Leaves out the columns that no row fills. */
function listing<T>(
    source: readonly T[],
    open: (item: T) => void,
    fields: Field<T>[],
    colour?: (item: T, row: number) => string,
): Pick<Sheet, 'source' | 'columns' | 'open'> {
    const isFilled =
        filled.get(source) ?? fields.map(([, , value]) => source.some((item) => (value(item) ?? '') !== ''));
    filled.set(source, isFilled);
    const columns = fields
        .filter((_, i) => isFilled[i])
        .map(([name, heading, value, format], i): Column => ({
            name,
            heading,
            format,
            value: (row) => value(source[row] as T) ?? null,
            colour: colour && i === 0 ? (row) => colour(source[row] as T, row) : undefined,
        }));
    return { source, columns, open: (row) => open(source[row] as T) };
}

function scanSheet(data: Dataset): Sheet {
    return {
        name: 'scans',
        title: 'Scans',
        selected: view.scan,
        empty: data.run.reading ? 'Reading…' : 'The file holds no spectra.',
        ...listing(data.run.scans, (scan) => openScan(data, scan), [
            ['spectrum', '#', (scan) => scan.index, String],
            ['ms_level', 'MS', (scan) => scan.level, String],
            ['rt', 'Time (s)', (scan) => scan.rt, fixed(1)],
            ['precursor_mz', 'Precursor', (scan) => scan.precursor, fixed(4)],
            ['charge', 'z', (scan) => scan.charge || null, String],
            ['total', 'Total', (scan) => scan.total, amount],
            ['points', 'Points', (scan) => scan.points, String],
            ['title', 'Title', (scan) => scan.title],
            ['native_id', 'Id', (scan) => scan.id],
        ]),
    };
}

function findingSheet({ findings, isCentroided }: SpectrumPane): Sheet {
    const rows = findings ?? NO_FINDINGS;
    return {
        name: 'findings',
        title: view.fit === 'pick' ? 'Peaks' : 'Ions',
        selected: rows.findIndex(({ mz }) => mz === view.peak),
        inSight: rows.findIndex(({ mz }) => mz >= (view.mz?.[0] ?? 0)),
        empty: !findings
            ? ''
            : isCentroided && view.fit === 'pick'
              ? 'This spectrum is centroided: its peaks are already picked.'
              : 'Nothing reaches the threshold.',
        ...listing(
            rows,
            ({ mz, span }) => change({ peak: mz, mz: padded(span, 0.4, 1) }),
            [
                ['mz', 'm/z', (row) => row.mz, fixed(4)],
                ['charge', 'z', (row) => row.charge, String],
                ['mass', 'Mass (Da)', (row) => row.mass, fixed(4)],
                ['intensity', 'Intensity', (row) => row.intensity, amount],
                ['area', 'Area', (row) => row.area, amount],
                ['fwhm', 'FWHM', (row) => row.fwhm, fixed(4)],
                ['snr', 'S/N', (row) => row.snr, fixed(1)],
                ['fit', 'Fit', (row) => row.quality, fixed(2)],
                ['average_mass', 'Average (Da)', (row) => row.average, fixed(1)],
            ],
            (_, row) => colourOfRow(row),
        ),
    };
}

function featureSheet(data: Dataset): Sheet {
    return {
        name: 'features',
        title: 'Features',
        selected: view.feature,
        empty: 'The map holds no features.',
        ...listing(data.features, (feature) => zoomToFeature(data, feature), [
            ['mz', 'm/z', (feature) => feature.mz, fixed(4)],
            ['charge', 'z', (feature) => feature.charge || null, String],
            ['rt', 'Time (s)', (feature) => feature.rt, fixed(1)],
            ['intensity', 'Intensity', (feature) => feature.intensity, amount],
            ['quality', 'Quality', (feature) => feature.quality, fixed(2)],
            ['id', 'Id', (feature) => feature.id],
        ]),
    };
}

function matchSheet(data: Dataset): Sheet {
    return {
        name: 'matches',
        title: 'Matches',
        selected: currentMatch(data)?.position ?? -1,
        empty: data.run.reading ? 'Reading…' : 'The file holds no matches.',
        ...listing(data.matches, (match) => openMatch(data, match), [
            ['peptide', 'Peptide', (match) => match.peptide],
            ['charge', 'z', (match) => match.charge || null, String],
            ['score', 'Score', (match) => match.score, amount],
            ['q_value', 'q', (match) => match.q, fixed(3)],
            ['spectrum', '#', (match) => match.scan?.index, String],
            ['mz', 'm/z', (match) => match.mz, fixed(4)],
            ['rt', 'Time (s)', (match) => match.rt, fixed(1)],
            ['decoy', 'Decoy', (match) => (match.decoy ? 'decoy' : '')],
            ['protein', 'Protein', (match) => match.protein],
        ]),
    };
}

function fragmentSheet({ fragments, tolerance, unit }: Annotation): Sheet {
    return {
        name: 'fragments',
        title: 'Fragments',
        selected: fragments.findIndex(({ mz }) => mz === view.peak),
        empty: `No fragment ion has a peak within ${tolerance} ${unit}.`,
        ...listing(
            fragments,
            ({ mz }) => change({ peak: mz, mz: view.mz && [mz - 10, mz + 10] }),
            [
                ['ion', 'Ion', fragmentName],
                ['mz', 'm/z', (ion) => ion.mz, fixed(4)],
                ['expected', 'Expected', (ion) => ion.expected, fixed(4)],
                ['error_ppm', 'Error (ppm)', (ion) => (ion.mz / ion.expected - 1) * 1e6, fixed(1)],
                ['intensity', 'Intensity', (ion) => ion.intensity, amount],
            ],
            fragmentColour,
        ),
    };
}

export function sheets(data: Dataset, spectrum: SpectrumPane): Sheet[] {
    const annotation = spectrum.annotation.value;
    const { spectra, features, matches } = data.entry;
    return [
        spectra && scanSheet(data),
        spectra && view.fit !== 'none' && findingSheet(spectrum),
        features !== null && featureSheet(data),
        matches !== null && matchSheet(data),
        annotation && fragmentSheet(annotation),
    ].filter((sheet): sheet is Sheet => !!sheet);
}
