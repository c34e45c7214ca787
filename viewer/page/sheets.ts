/* The tables on offer: their columns, and what a row opens. */
import { address, askJson } from './api';
import { currentTrace } from './chromatogram';
import { colourOfRow } from './colours';
import { isWithinQ, passes, type Dataset } from './dataset';
import { cellText, type Cell } from './export';
import { amount, fragmentName, qValue, shortPeptide } from './format';
import { fragmentColour } from './fragments';
import type { Annotation, Feature, Finding, Match } from './model';
import { currentMatch, openMatch, openScan, openTrace, zoomToFeature } from './navigation';
import { padded } from './ranges';
import type { SpectrumSource } from './spectrum-source';
import type { Column, Sheet } from './table';
import { change, shows, view } from './view';

export type Field<T> = [
    name: string,
    heading: string,
    value: (item: T) => Cell | undefined,
    format?: (value: number) => string,
];

/** The menu is enough for these, which are the total ion current, the base peak and the like. */
const FEW_CHROMATOGRAMS = 5;

export const fixed = (decimals: number) => (value: number) => value.toFixed(decimals);
const NO_FINDINGS = { peaks: [] as Finding[], ions: [] as Finding[] };

/** For each list, which of its fields some row fills. A long list is not searched again in every frame. */
const filled = new WeakMap<readonly unknown[], boolean[]>();

/** The columns that no row fills are not shown. */
export function listing<T>(
    source: readonly T[],
    open: (item: T) => void,
    fields: Field<T>[],
    colour?: (item: T, row: number) => string,
): Pick<Sheet, 'source' | 'columns' | 'open'> {
    const isFilled =
        filled.get(source) ?? fields.map(([, , value]) => source.some((item) => (value(item) ?? '') !== ''));
    filled.set(source, isFilled);
    const columns = fields.map(([name, heading, value, format], i): Column => ({
        name,
        heading,
        format,
        brief: name === 'peptide' ? shortPeptide : undefined,
        isEmpty: !isFilled[i],
        value: (row) => value(source[row] as T) ?? null,
        colour: colour && i === 0 ? (row) => colour(source[row] as T, row) : undefined,
    }));
    return { source, columns, open: (row) => open(source[row] as T) };
}

/** The table as the commands write it. */
async function linesOf(route: string, { file }: Dataset): Promise<string[]> {
    return (await askJson<{ text: string }>(address(route, { file }))).text.split('\n');
}

function scanSheet(data: Dataset): Sheet {
    return {
        name: 'scans',
        title: 'Scans',
        selected: view.scan,
        sort: data.spots ? 'title' : '',
        empty: data.run.reading ? 'Reading…' : 'The file holds no spectra.',
        ...listing(data.run.scans, (scan) => openScan(data, scan), [
            ['spectrum', '#', (scan) => scan.index, String],
            ['ms_level', 'MS', (scan) => scan.level, String],
            ['rt', 'Time (s)', (scan) => scan.rt, fixed(1)],
            ['precursor_mz', 'Precursor', (scan) => scan.precursor, fixed(4)],
            ['charge', 'z', (scan) => scan.charge || null, String],
            ['x', 'x', (scan) => scan.pixel?.[0], String],
            ['y', 'y', (scan) => scan.pixel?.[1], String],
            ['total', 'Total', (scan) => scan.total, amount],
            ['points', 'Points', (scan) => scan.points, String],
            ['polarity', 'Polarity', ({ kind }) => (kind.sign < 0 ? 'negative' : null)],
            ['faims', 'FAIMS (V)', ({ kind }) => kind.faims, String],
            ['title', 'Title', (scan) => scan.title],
            ['native_id', 'Id', (scan) => scan.id],
        ]),
    };
}

function chromatogramSheet(data: Dataset): Sheet {
    const { chromatograms } = data.run;
    return {
        name: 'chromatograms',
        title: 'Chromatograms',
        selected: chromatograms.findIndex((_, i) => String(i) === currentTrace(data)),
        empty: '',
        ...listing(chromatograms, (id) => openTrace(data, String(chromatograms.indexOf(id))), [
            ['native_id', 'Id', (id) => id],
        ]),
    };
}

const PEAK_FIELDS: Field<Finding>[] = [
    ['mz', 'm/z', (peak) => peak.mz, fixed(4)],
    ['intensity', 'Intensity', (peak) => peak.intensity, amount],
    ['area', 'Area', (peak) => peak.area, amount],
    ['fwhm', 'FWHM', (peak) => peak.fwhm, fixed(4)],
    ['snr', 'S/N', (peak) => peak.snr, fixed(1)],
    ['fit', 'Fit', (peak) => peak.quality, fixed(2)],
];

/** Of an unresolved ion the average mass is what was measured, so it comes first. Without a charge, there
 * is no mass. */
const ION_FIELDS: Field<Finding>[] = [
    ['mz', 'm/z', (ion) => ion.mz, fixed(4)],
    ['charge', 'z', (ion) => ion.charge || null, String],
    ['average_mass', 'Average (Da)', (ion) => (ion.charge ? ion.average : null), fixed(1)],
    ['mass', 'Mass (Da)', (ion) => (ion.charge ? ion.mass : null), fixed(4)],
    ['q_value', 'q', (ion) => ion.q, qValue],
    ['intensity', 'Intensity', (ion) => ion.intensity, amount],
    ['snr', 'S/N', (ion) => ion.snr, fixed(1)],
    ['fit', 'Fit', (ion) => ion.quality, fixed(2)],
    ['isotope_error', 'Isotope error', (ion) => ion.isotopeError, fixed(3)],
    ['chlorine', 'Cl', (ion) => ion.chlorine || null, String],
    ['bromine', 'Br', (ion) => ion.bromine || null, String],
    ['sulphur', 'S', (ion) => ion.sulphur || null, String],
];

function findingSheet(data: Dataset, { findings, isFitting, spectrum }: SpectrumSource): Sheet {
    const picks = view.fit === 'pick';
    const rows = findings?.rows ?? NO_FINDINGS[picks ? 'peaks' : 'ions'];
    const none =
        spectrum.value?.centroid && picks
            ? 'This spectrum is centroided: its peaks are already picked.'
            : 'Nothing reaches the threshold.';
    return {
        name: 'findings',
        title: picks ? 'Peaks' : 'Ions',
        stem: data.stemOfScan(view.scan),
        selected: rows.findIndex(({ mz }) => mz === view.peak),
        inSight: rows.findIndex(({ mz }) => mz >= (view.mz?.[0] ?? 0)),
        isStale: isFitting,
        empty: isFitting ? 'Fitting…' : findings ? none : spectrum.problem,
        ...listing(
            rows,
            ({ mz, span }) => change({ peak: mz, mz: padded(span, 0.4, 1) }),
            picks ? PEAK_FIELDS : ION_FIELDS,
            ({ hue }) => colourOfRow(hue ?? 0),
        ),
    };
}

function featureSheet(data: Dataset): Sheet {
    return {
        name: 'features',
        title: 'Features',
        selected: view.feature,
        empty: 'The map holds no features.',
        filters: data.features[0]?.q === null ? [] : ['featureq'],
        keeps: (row) => isWithinQ(data.features[row] as Feature),
        filterState: String(view.featureq),
        lines: () => linesOf('feature-table', data),
        ...listing(data.features, (feature) => zoomToFeature(data, feature), [
            ['mz', 'm/z', (feature) => feature.mz, fixed(4)],
            ['charge', 'z', (feature) => feature.charge || null, String],
            ['rt', 'Time (s)', (feature) => feature.rt, fixed(1)],
            ['intensity', 'Intensity', (feature) => feature.intensity, amount],
            ['q_value', 'q', (feature) => feature.q, qValue],
            ['quality', 'Quality', (feature) => feature.quality, fixed(2)],
            ['id', 'Id', (feature) => feature.id],
        ]),
    };
}

/** The layer that shows the match, if it needs one. Nearly all decoys are rejected too, so theirs brings them all. */
function layerOf(match: Match): string {
    return match.decoy ? 'decoys' : passes(match) ? '' : 'rejected';
}

/** The leading protein, which the table shows, is added to the columns of the file. */
async function matchLines(data: Dataset): Promise<string[]> {
    const lines = await linesOf('match-table', data);
    const proteins = data.matches.map(({ protein }) => cellText(protein));
    return proteins.some(Boolean)
        ? ['protein', ...proteins].map((cell, i) => `${lines[i] ?? ''}\t${cell}`)
        : lines;
}

function matchSheet(data: Dataset): Sheet {
    const look = (row: number): string => layerOf(data.matches[row] as Match);
    return {
        name: 'matches',
        title: 'Matches',
        selected: currentMatch(data)?.position ?? -1,
        empty: data.run.reading ? 'Reading…' : 'The file holds no matches.',
        filters: ['matches'],
        keeps: (row) => !look(row) || shows(look(row)),
        look,
        filterState: `${view.matchq} ${view.show}`,
        lines: () => matchLines(data),
        ...listing(data.matches, (match) => openMatch(data, match), [
            ['peptide', 'Peptide', (match) => match.peptide],
            ['charge', 'z', (match) => match.charge || null, String],
            ['score', 'Score', (match) => match.score, amount],
            ['q_value', 'q', (match) => match.q, qValue],
            ['spectrum', '#', (match) => match.scan?.index, String],
            ['mz', 'm/z', (match) => match.mz, fixed(4)],
            ['rt', 'Time (s)', (match) => match.rt, fixed(1)],
            ['rank', 'Rank', (match) => (match.rank > 1 ? match.rank : null), String],
            ['decoy', 'Decoy', (match) => (match.decoy ? 'decoy' : '')],
            ['protein', 'Protein', (match) => match.protein],
        ]),
    };
}

function fragmentSheet(data: Dataset, { fragments, tolerance, unit }: Annotation): Sheet {
    return {
        stem: data.stemOfScan(view.scan),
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

export function sheets(data: Dataset, spectrum: SpectrumSource): Sheet[] {
    const annotation = spectrum.annotation.value;
    const { spectra, features, matches } = data.entry;
    const stored = data.run.chromatograms.length;
    const hasScans = spectra && (data.run.scans.length > 0 || !stored);
    return [
        hasScans && scanSheet(data),
        hasScans && view.fit !== 'none' && view.fit !== 'deconvolve' && findingSheet(data, spectrum),
        (stored > FEW_CHROMATOGRAMS || (stored > 0 && !hasScans)) && chromatogramSheet(data),
        features !== null && featureSheet(data),
        matches !== null && matchSheet(data),
        annotation && fragmentSheet(data, annotation),
    ].filter((sheet): sheet is Sheet => !!sheet);
}
