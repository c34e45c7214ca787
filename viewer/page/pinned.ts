/* The spectra that the open one is compared with: drawn over it, or mirrored below it. */
import { address, askJson } from './api';
import type { Chart, KeyEntry } from './chart';
import { colourOfRow, GREY, inkOfRow } from './colours';
import type { Dataset } from './dataset';
import { describeScan } from './format';
import { drawFragments } from './fragments';
import { apexLabels, drawLabels, withUnnamed, type Label } from './labels';
import type { Library } from './library';
import type { Annotation, Curve, Range, Scan, Spectrum } from './model';
import { heights, stretched } from './ranges';
import { change, items, shows, view, withItem } from './view';

/** As many as there are colours; the server keeps that many at hand. */
const MOST_PINNED = 6;

export interface Pin {
    /** In the address. */
    name: string;
    hue: number;
    data: Dataset;
    scan: Scan;
}

export interface PinnedSpectrum extends Pin, Spectrum {
    annotation: Annotation | null;
}

export function openSpectrumName(data: Dataset): string {
    return `${data.file}.${view.scan}`;
}

export function setPinned(name: string, isPinned: boolean): void {
    change({
        pinned: items(withItem(view.pinned, name, isPinned))
            .slice(-MOST_PINNED)
            .join(','),
    });
}

/** Those whose scans have been read. Each has the colour of its run's chromatogram, unless that is taken. */
export function pins(library: Library): Pin[] {
    const free = new Set(Array(MOST_PINNED).keys());
    return items(view.pinned)
        .slice(0, MOST_PINNED)
        .flatMap((name) => {
            const [file = NaN, index = NaN] = name.split('.').map(Number);
            const data = library.get(file);
            const scan = data?.run.scans[index];
            const hue = free.has(file % MOST_PINNED) ? file % MOST_PINNED : Math.min(...free);
            free.delete(hue);
            return data && scan ? { name, hue, data, scan } : [];
        });
}

export async function loadPinned(pin: Pin, mz: Range | null, columns: number): Promise<PinnedSpectrum> {
    const query = { file: pin.data.file, scan: pin.scan.index };
    const match = pin.data.best.get(pin.scan.index);
    const [spectrum, annotation] = await Promise.all([
        askJson<Spectrum>(address('spectrum', { ...query, mz, columns })),
        match
            ? askJson<Annotation>(address('fragments', { ...query, match: match.position })).catch(() => null)
            : null,
    ]);
    return { ...pin, ...spectrum, annotation };
}

/** How the pinned spectra share the open one's axis. */
export class Comparison {
    readonly isMirrored: boolean;
    /** Each is as tall as the open spectrum. */
    readonly isScaled: boolean;
    /** The least and the greatest intensity that they are drawn at. */
    readonly reach: Range;
    private readonly drawn: (PinnedSpectrum & { factor: number })[];

    constructor(spectra: PinnedSpectrum[], range: Range, tallest: number) {
        this.isMirrored = spectra.length > 0 && view.compare === 'mirror';
        this.isScaled = spectra.length > 0 && shows('scaled');
        this.drawn = spectra.map((one) => {
            const own = heights([one.signal], range, !one.centroid)[1];
            const factor = (this.isScaled && own ? (tallest || 1) / own : 1) * (this.isMirrored ? -1 : 1);
            return { ...one, factor, signal: stretched(one.signal, factor) };
        });
        const ends = this.drawn.flatMap(({ signal, centroid }) => heights([signal], range, !centroid));
        this.reach = [Math.min(0, ...ends), Math.max(0, ...ends)];
    }

    /** Fragments have colours of their own, which only a lone mirrored spectrum has room for. */
    private get annotation(): Annotation | null {
        return this.isMirrored && this.drawn.length === 1 ? (this.drawn[0]?.annotation ?? null) : null;
    }

    private colour(hue: number): string {
        return this.annotation ? GREY : colourOfRow(hue);
    }

    get key(): KeyEntry[] {
        return this.drawn.map(({ data, scan, hue }) => {
            const match = data.best.get(scan.index);
            const parts = [data.name, match && data.describeMatch(match), describeScan(scan, false)];
            return [
                `${this.isMirrored ? 'Below: ' : ''}${parts.filter(Boolean).join(' · ')}`,
                { stroke: this.colour(hue) },
            ];
        });
    }

    /** Those that stand on the axis, as the open spectrum does. */
    get overlaid(): Curve[] {
        return this.isMirrored ? [] : this.drawn.map(({ signal }) => signal);
    }

    /** Of their tops, tallest first. */
    labels(chart: Chart): Label[] {
        const sign = this.isMirrored ? -1 : 1;
        return this.drawn
            .flatMap(({ signal, centroid, hue }) =>
                apexLabels(chart, stretched(signal, sign), centroid, sign).map((label) => ({
                    ...label,
                    y: sign * label.y,
                    colour: this.annotation ? label.colour : inkOfRow(hue),
                })),
            )
            .sort((a, b) => sign * (b.y - a.y));
    }

    /** The labels of overlaid spectra are left to be placed among those of the open one. */
    draw(chart: Chart): void {
        const { annotation, drawn } = this;
        for (const { signal, centroid, hue } of drawn)
            chart.path(centroid ? chart.sticks(signal) : chart.line(signal), {
                class: 'pinned',
                stroke: this.colour(hue),
                /* A stick must show from behind the open spectrum's. */
                ...(centroid && !this.isMirrored ? { 'stroke-width': 4, 'stroke-opacity': 0.5 } : {}),
            });
        if (!this.isMirrored) return;
        chart.path(`M${chart.left},${chart.y.pixel(0)}H${chart.right}`, {
            stroke: GREY,
            'stroke-width': 0.5,
        });
        const named = annotation ? drawFragments(chart, annotation, drawn[0]?.factor) : [];
        drawLabels(
            chart,
            withUnnamed(named, this.labels(chart)),
            drawn.map(({ signal }) => signal),
            true,
        );
    }
}
