/* The pane of one spectrum, with its fit, its fragment ions and the spectra that it is compared with. */
import { Chart, type KeyEntry } from './chart';
import { currentTolerance, currentTrace } from './chromatogram';
import { GREY, HIGHLIGHT, INK, SKY } from './colours';
import type { Dataset } from './dataset';
import { part, type Attributes } from './dom';
import { addExports } from './export';
import { rangeText } from './fields';
import { drawFit, findingLabels, fitKey, residualRoom } from './fits';
import { amount, describeScan } from './format';
import { drawFragments, drawSequence } from './fragments';
import { watcher } from './frame';
import { Gestures, type Point } from './gestures';
import { apexLabels, drawLabels, withUnnamed, type Label } from './labels';
import type { Library } from './library';
import type { Curve, Range, Scan } from './model';
import { currentMatch } from './navigation';
import { Comparison } from './pinned';
import { extent, heights, nearest, padded } from './ranges';
import type { ShownSpectrum, SpectrumSource } from './spectrum-source';
import { change, shows, view } from './view';

const REACH_PIXELS = 12;
const HIGHEST_GAIN = 1e6;
/** The room above the tallest peak: for its label, and for a charge state's dot or a peptide's sequence as well. */
const HEADROOM = { label: 22, dot: 36, sequence: 48 };
const EXTRACTED: Attributes = { stroke: SKY, 'stroke-width': 7, 'stroke-opacity': 0.35 };

/** The window of the chromatogram above, if that is of one ion and of scans like this one. */
function extractedWindow(data: Dataset, scan: Scan): Range | null {
    if (currentTrace(data) !== 'extracted' || !view.xic || scan.channel !== view.channel) return null;
    const tolerance = currentTolerance(data);
    const reach = parseFloat(tolerance) * (tolerance.endsWith('ppm') ? view.xic * 1e-6 : 1);
    return [view.xic - reach, view.xic + reach];
}

/** What another pane adds to the spectrum. */
export interface Overlay {
    /** What its picture depends on. */
    state(): unknown[];
    key(range: Range, width: number): KeyEntry[];
    /** Gives the labels that replace those of the peaks, if any do. */
    draw(chart: Chart, signal: Curve): Label[] | null;
    /** Whether that was all that the click means. */
    click(chart: Chart, at: Point, signal: Curve, centroid: boolean): boolean;
}

export class SpectrumPane {
    private readonly chart = new Chart(part('spectrum'));
    private readonly changed = watcher();

    constructor(
        private readonly library: Library,
        private readonly source: SpectrumSource,
        private readonly overlays: Overlay[],
    ) {
        const chart = this.chart;
        new Gestures(chart, {
            whole: () => ({ x: this.whole() }),
            show: (mz) => change({ mz }),
            magnify: (factor) =>
                change({
                    gain: Math.min(Math.max(1, Number((view.gain * factor).toPrecision(3))), HIGHEST_GAIN),
                }),
            click: (at) => this.click(at),
            describe: ({ x, y }) => `m/z ${chart.x.value(x).toFixed(4)} · ${this.describeHeight(y)}`,
        });
        addExports(
            chart,
            () => library.current().stemOfScan(view.scan),
            () => source.table(),
        );
    }

    private describeHeight(pixel: number): string {
        const { y, fullScale } = this.chart;
        const height = Math.max(y.range[0], y.value(pixel));
        const size = this.source.spectrum.value?.pinned.length ? Math.abs(height) : height;
        return fullScale ? `${((100 * size) / fullScale).toFixed(1)}%` : amount(size);
    }

    private whole(): Range {
        const shown = this.source.spectrum.value;
        const ends = shown ? [shown, ...shown.pinned].flatMap((one) => one.extent ?? []) : [];
        const [low, high] = padded(extent(ends) ?? [0, 1], 0.02, 1);
        return [Math.max(low, 0), high];
    }

    update(): void {
        const { chart, source } = this;
        const { spectrum, annotation } = source;
        const data = this.library.current();
        const scan = data.run.scans[view.scan];
        source.fetch(chart.width);
        chart.section.setAttribute('aria-busy', String(source.isFitting));
        chart.section.classList.toggle('comparing', view.pinned !== '');
        const match = currentMatch(data);
        const title = [data.name, match && data.describeMatch(match), scan && describeScan(scan)]
            .filter(Boolean)
            .join(' · ');
        const answers = [spectrum.value, spectrum.problem, annotation.value, annotation.problem];
        const settings = [
            view.gain,
            view.hide,
            view.peak,
            view.compare,
            ...this.overlays.flatMap((overlay) => overlay.state()),
            scan && extractedWindow(data, scan)?.join(),
        ];
        /* A new range is drawn when its answer comes, which is sooner than drawing twice. */
        if (!this.changed(scan ?? data.run, title, ...answers, ...settings, chart.width, chart.bottom))
            return;

        chart.clear(title);
        if (!data.entry.spectra) chart.say('Name the run as well, to see the spectra behind this table.');
        else if (!scan)
            chart.say(data.run.reading ? 'Reading…' : `There is no spectrum ${view.scan} in this file.`);
        else if (spectrum.problem) chart.say(spectrum.problem);
        else if (spectrum.value?.extent === null) chart.say('This spectrum has no points.');
        else if (spectrum.value) this.draw(data, scan, spectrum.value);
    }

    /** With room for labels beyond the tallest peaks, and for the residual. */
    private drawAxes(range: Range, own: Range, comparison: Comparison, reserve: number): void {
        const chart = this.chart;
        const [low, high] = [Math.min(own[0], comparison.reach[0]), Math.max(own[1], comparison.reach[1])];
        const above =
            HEADROOM[this.source.annotation.value ? 'sequence' : view.fit === 'deconvolve' ? 'dot' : 'label'];
        const below = comparison.isMirrored ? HEADROOM.label : 0;
        const pixels = chart.bottom - chart.top - reserve;
        const perPixel = (high - low || 1) / Math.max(pixels - above - below, pixels / 2, 1);
        const gain = Math.max(view.gain, 1);
        const y: Range = [
            (low - below * perPixel) / gain,
            ((high || Number(!low)) + above * perPixel) / gain,
        ];
        chart.isMirrored = comparison.isMirrored;
        chart.drawAxes(range, 'm/z', y, 'Intensity', reserve, comparison.isScaled ? own[1] || 1 : 0);
    }

    private drawMarks(scan: Scan, extracted: Range | null): void {
        const chart = this.chart;
        if (extracted) {
            const width = Math.max(7, chart.x.pixel(extracted[1]) - chart.x.pixel(extracted[0]));
            chart.marker(view.xic, { class: 'extracted', ...EXTRACTED, 'stroke-width': width });
        }
        if (view.peak)
            chart.marker(view.peak, {
                class: 'selected',
                stroke: HIGHLIGHT,
                'stroke-width': 9,
                'stroke-opacity': 0.6,
            });
        if (scan.precursor)
            chart.path(`M${chart.x.pixel(scan.precursor)},${chart.y.pixel(0)}l-4,-8h8z`, { fill: INK });
    }

    private draw(data: Dataset, scan: Scan, shown: ShownSpectrum): void {
        const chart = this.chart;
        const { signal, centroid, fit, findings } = shown;
        const { value: annotation, problem } = this.source.annotation;
        const range = view.mz ?? this.whole();
        const curves = fit ? [signal, fit.sum] : [signal];
        const own = heights(curves, range, !centroid);
        const comparison = new Comparison(shown.pinned, range, own[1]);
        const extracted = extractedWindow(data, scan);
        const style: Attributes = { stroke: fit || annotation ? GREY : INK };
        const key: KeyEntry[] = [];
        if (fit) key.push([findings?.caption ?? ''], ['Signal', style], ...fitKey(chart, fit));
        else if (comparison.overlaid.length) key.push(['This spectrum', style]);
        if (extracted) key.push([`Extracted ion, m/z ${view.xic}`, { ...EXTRACTED, d: 'M0,-6v12' }]);
        if (scan.precursor) key.push(['Precursor', { d: 'M0,4l-4,-8h8z', fill: INK }]);
        chart.key([
            ...key,
            ...comparison.key,
            ...this.overlays.flatMap((overlay) => overlay.key(range, chart.width)),
        ]);

        this.drawAxes(range, own, comparison, residualRoom(chart, fit));
        this.drawMarks(scan, extracted);
        comparison.draw(chart);
        if (shows('signal') || !fit)
            chart.path(centroid ? chart.sticks(signal) : chart.line(signal), { class: 'signal', ...style });
        if (fit) drawFit(chart, fit, findings?.rows ?? []);
        const labels = this.overlays.map((overlay) => overlay.draw(chart, signal)).find(Boolean);
        if (labels) drawLabels(chart, labels, curves);
        else this.drawNames(shown, curves, comparison);
        if (problem) chart.say(problem);
        else if (![...own, ...comparison.reach].some(Boolean))
            chart.say(`No signal here. The spectrum spans m/z ${rangeText(shown.extent)}.`);
    }

    private drawNames(
        { signal, centroid, fit, findings }: ShownSpectrum,
        curves: Curve[],
        comparison: Comparison,
    ): void {
        const chart = this.chart;
        const annotation = this.source.annotation.value;
        const named = annotation ? drawFragments(chart, annotation) : [];
        if (annotation) drawSequence(chart, annotation);
        const overlaid = comparison.isMirrored ? [] : comparison.labels(chart);
        const labels = fit
            ? [...named, ...findingLabels(chart, fit, findings?.rows ?? [])]
            : withUnnamed(
                  named,
                  [...apexLabels(chart, signal, centroid), ...overlaid].sort((a, b) => b.y - a.y),
              );
        if (shows('labels') || !fit) drawLabels(chart, labels, [...curves, ...comparison.overlaid]);
    }

    /** Selects the fit or the fragment whose curve passes nearest. */
    private click(at: Point): void {
        const { x, y } = this.chart;
        const shown = this.source.spectrum.value;
        if (shown && this.overlays.some((one) => one.click(this.chart, at, shown.signal, shown.centroid)))
            return;
        const points = [
            ...(shown?.fit?.parts ?? []).flatMap(({ row, curve }) =>
                curve.x.map((mz, i) => ({
                    mz,
                    height: curve.y[i] ?? 0,
                    peak: shown?.findings?.rows[row]?.mz ?? 0,
                    table: 'findings',
                })),
            ),
            ...(this.source.annotation.value?.fragments ?? []).map(({ mz, intensity }) => ({
                mz,
                height: intensity,
                peak: mz,
                table: 'fragments',
            })),
        ].filter(({ mz }) => Math.abs(x.pixel(mz) - at.x) < REACH_PIXELS);
        const hit = nearest(points, ({ mz, height }) =>
            Math.hypot(x.pixel(mz) - at.x, y.pixel(height) - at.y),
        );
        change(hit ? { peak: hit.peak, table: hit.table } : { peak: 0 });
    }
}
