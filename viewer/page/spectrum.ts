/* The pane of one spectrum, with its fit or its fragment ions. */
import { address, askJson, Resource, type Query } from './api';
import { Chart } from './chart';
import { GREY, HIGHLIGHT, INK } from './colours';
import type { Dataset } from './dataset';
import { part, type Attributes } from './dom';
import { addExports, tsv } from './export';
import { drawFit, findingLabels, residualRoom } from './fits';
import { amount, describeMatch, describeScan } from './format';
import { drawFragments } from './fragments';
import { watcher } from './frame';
import { Gestures, type Point } from './gestures';
import { apexLabels, drawLabels, type Label } from './labels';
import type { Annotation, Finding, Range, Scan, Spectrum } from './model';
import { currentMatch } from './navigation';
import { contains, heights, nearest, padded } from './ranges';
import { change, shows, view } from './view';

const REACH_PIXELS = 12;
const UNEXPLAINED_LABELS = 3;
const HIGHEST_GAIN = 1e6;
/** The room above the tallest peak: for its label, and for a peptide's sequence as well. */
const HEADROOM = { label: 22, sequence: 48 };

export class SpectrumPane {
    readonly annotation = new Resource<Annotation>();
    private readonly chart = new Chart(part('spectrum'));
    private readonly spectrum = new Resource<Spectrum & { findings: Finding[] | null }>();
    private readonly changed = watcher();
    private listed: { url: string; rows: Finding[] } | null = null;

    constructor(private readonly data: () => Dataset) {
        const chart = this.chart;
        new Gestures(chart, {
            whole: () => ({ x: this.whole() }),
            show: (mz) => change({ mz }),
            magnify: (factor) =>
                change({
                    gain: Math.min(Math.max(1, Number((view.gain * factor).toPrecision(3))), HIGHEST_GAIN),
                }),
            click: (at) => this.click(at),
            describe: ({ x, y }) =>
                `m/z ${chart.x.value(x).toFixed(4)} · ${amount(Math.max(chart.y.range[0], chart.y.value(y)))}`,
        });
        addExports(
            chart,
            () => data().entry.name,
            () => this.table(),
        );
    }

    get findings(): Finding[] | null {
        return this.spectrum.value?.findings ?? null;
    }

    get isCentroided(): boolean {
        return this.spectrum.value?.centroid ?? false;
    }

    private whole(): Range {
        const [low, high] = padded(this.spectrum.value?.extent ?? [0, 1], 0.02, 1);
        return [Math.max(low, 0), high];
    }

    private query(): Query {
        const { scan, fit, snr, method, charge } = view;
        return {
            file: this.data().file,
            scan,
            fit,
            ...(fit === 'none' || !snr ? {} : { snr }),
            ...(fit === 'deisotope' ? { method, charge } : {}),
        };
    }

    /** Every point in the range, not only those on the screen. */
    private async table(): Promise<Blob> {
        const { signal, fit } = await askJson<Spectrum>(
            address('spectrum', { ...this.query(), mz: view.mz, columns: 0 }),
        );
        const fitted = fit?.sum.x.length ? [fit.baseline, fit.sum, fit.residual] : [];
        const rows = signal.x.flatMap((mz, i) =>
            !view.mz || contains(view.mz, mz)
                ? [[mz, ...[signal, ...fitted].map(({ y }) => y[i] ?? null)]]
                : [],
        );
        return tsv(['mz', 'intensity', ...(fitted.length ? ['baseline', 'fit', 'residual'] : [])], rows);
    }

    private fetch(data: Dataset): void {
        const { annotation, spectrum, chart } = this;
        const subject = `${data.file} ${view.scan}`;
        const match = currentMatch(data);
        if (match)
            annotation.wantJson(
                address('fragments', { file: data.file, scan: view.scan, match: match.position }),
            );
        else annotation.forget();
        const list = address('findings', this.query());
        const url = address('spectrum', { ...this.query(), mz: view.mz, columns: chart.width });
        const fits = view.fit !== 'none';
        /* The curves name their findings by row, so the two are asked for together. */
        spectrum.want(subject, url, async () => {
            if (fits && list !== this.listed?.url)
                this.listed = { url: list, rows: await askJson<Finding[]>(list) };
            return { ...(await askJson<Spectrum>(url)), findings: fits ? (this.listed?.rows ?? null) : null };
        });
    }

    update(): void {
        const { chart, spectrum, annotation } = this;
        const data = this.data();
        const scan = data.run.scans[view.scan];
        if (scan) this.fetch(data);
        else [spectrum, annotation].forEach((resource) => resource.forget());
        const inputs = [
            scan ?? data.run,
            spectrum.value,
            spectrum.problem,
            annotation.value,
            annotation.problem,
        ];
        /* A new range is drawn when its answer comes, which is sooner than drawing twice. */
        if (!this.changed(...inputs, view.gain, view.hide, view.peak, chart.width, chart.bottom)) return;

        const match = currentMatch(data);
        chart.clear(scan ? `${match ? `${describeMatch(match)} · ` : ''}${describeScan(scan)}` : '');
        if (!data.entry.spectra) chart.say('Name the run as well, to see the spectra behind this table.');
        else if (!scan)
            chart.say(data.run.reading ? 'Reading…' : `There is no spectrum ${view.scan} in this file.`);
        else if (spectrum.problem) chart.say(spectrum.problem);
        else if (spectrum.value?.extent === null) chart.say('This spectrum has no points.');
        else if (spectrum.value) this.draw(scan, spectrum.value, spectrum.value.findings ?? []);
    }

    private draw(scan: Scan, { signal, centroid, fit }: Spectrum, findings: Finding[]): void {
        const chart = this.chart;
        const annotation = this.annotation.value;
        const range = view.mz ?? this.whole();
        const curves = fit ? [signal, fit.sum] : [signal];
        const [low, high] = heights(curves, range);
        const reserve = residualRoom(chart, fit);
        const spare = Math.min(
            0.5,
            HEADROOM[annotation ? 'sequence' : 'label'] / (chart.bottom - chart.top - reserve),
        );
        const span = (high - low || 1) / (1 - Math.max(spare, 0));
        const gain = Math.max(view.gain, 1);
        chart.drawAxes(range, 'm/z', [low / gain, (low + span) / gain], 'Intensity', reserve);
        if (view.peak)
            chart.marker(view.peak, {
                class: 'selected',
                stroke: HIGHLIGHT,
                'stroke-width': 9,
                'stroke-opacity': 0.6,
            });
        if (scan.precursor)
            chart.path(`M${chart.x.pixel(scan.precursor)},${chart.y.pixel(0)}l-4,-8h8z`, { fill: INK });

        const style: Attributes = { stroke: fit || annotation ? GREY : INK };
        if (shows('signal') || !fit)
            chart.path(centroid ? chart.sticks(signal) : chart.line(signal), { class: 'signal', ...style });
        if (fit) chart.legend([['Signal', style], ...drawFit(chart, fit)]);
        else if (scan.precursor) chart.legend([['Precursor', { d: 'M0,4l-4,-8h8z', fill: INK }]]);
        const named = annotation ? drawFragments(chart, annotation) : [];
        const unnamed = (label: Label): boolean => !named.some(({ x }) => x === label.x);
        const others = fit
            ? findingLabels(chart, fit, findings)
            : apexLabels(chart, signal, centroid)
                  .filter(unnamed)
                  .slice(0, annotation ? UNEXPLAINED_LABELS : Infinity);
        if (shows('labels') || !fit) drawLabels(chart, [...named, ...others], curves);
        if (this.annotation.problem) chart.say(this.annotation.problem);
        else if (!high && !low) chart.say('No signal here.');
    }

    /** Selects the fit or the fragment whose curve passes nearest. */
    private click(at: Point): void {
        const { x, y } = this.chart;
        const shown = this.spectrum.value;
        const points = [
            ...(shown?.fit?.parts ?? []).flatMap(({ row, curve }) =>
                curve.x.map((mz, i) => ({
                    mz,
                    height: curve.y[i] ?? 0,
                    peak: shown?.findings?.[row]?.mz ?? 0,
                    table: 'findings',
                })),
            ),
            ...(this.annotation.value?.fragments ?? []).map(({ mz, intensity }) => ({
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
