/* The pane of the total-ion, base-peak, extracted and stored chromatograms, of one run or of several. */
import { address, askJson, Resource, type Query } from './api';
import { Chart, type KeyEntry } from './chart';
import { BLUE, runStyle, VERMILION } from './colours';
import type { Dataset } from './dataset';
import { part, type Attributes } from './dom';
import { addExports, tsv } from './export';
import { watcher } from './frame';
import { Gestures } from './gestures';
import type { Library } from './library';
import type { Curve, Range } from './model';
import { including, openSurveyScan } from './navigation';
import { contains, extent, heights, nearest, padded, stretched } from './ranges';
import { change, items, shows, view } from './view';
import { areAligned, timeIn } from './warp';

const SNAP_PIXELS = 8;
/** Scans that lie further apart than this are drawn as dots. */
const DOT_PIXELS = 12;
const NO_POINTS: Curve = { x: [], y: [] };

/** One run's chromatogram. `x` is on the time of the open run, and `measured` on its own. */
interface Trace extends Curve {
    data: Dataset;
    measured: number[];
    remark: string;
}

/** The chromatograms that the file offers, by their name in the address. */
export function traces({ run, hasMap }: Dataset): Map<string, string> {
    const computed: [string, string][] = [
        ['total', 'Total ion current'],
        ['base', 'Base peak'],
        ['extracted', 'Extracted ion'],
    ];
    return new Map([
        ...(hasMap && run.channels.length ? computed : []),
        ...run.chromatograms.map((id, i): [string, string] => [String(i), `Stored: ${id}`]),
    ]);
}

export function currentTrace(data: Dataset): string | undefined {
    const offered = traces(data);
    return offered.has(view.trace) ? view.trace : [...offered.keys()][0];
}

export function currentTolerance(data: Dataset): string {
    return view.tolerance.replace(' ', '') || (data.tolerances[view.channel] ?? '10ppm');
}

/** The open run first. */
export function overlaidRuns(library: Library): Dataset[] {
    const others = items(view.runs).flatMap((file) => library.get(Number(file)) ?? []);
    return [...new Set([library.current(), ...others.filter(({ entry }) => entry.spectra)])];
}

/** All the time that the chromatograms cover. The map shares it, so that the two line up. */
export function wholeTime(library: Library): Range {
    const open = library.current();
    const ends = overlaidRuns(library).flatMap((data) => {
        const span = data.run.spans[Number(counterpart(data, open)?.stored)];
        const stored = span ? padded(span, 0.01, span[0] < span[1] ? 0 : 1) : [];
        return [...(data.times ?? []), ...stored].map(shows('aligned') ? timeIn(open, data) : Number);
    });
    return extent(ends) ?? [0, 1];
}

/** What to ask of a run for the chromatogram that is chosen in the open one; null if it has none such. */
function counterpart(data: Dataset, open: Dataset): Query | null {
    const trace = currentTrace(open) ?? '';
    const id = open.run.chromatograms[Number(trace)];
    if (id !== undefined) {
        const stored = data === open ? Number(trace) : data.run.chromatograms.indexOf(id);
        return stored < 0 ? null : { file: data.file, trace: 'stored', stored };
    }
    const channel = data.channelLike(open, view.channel);
    const ion: Query = trace === 'extracted' ? { xic: view.xic, tolerance: currentTolerance(open) } : {};
    return channel < 0 ? null : { file: data.file, trace, channel, ...ion };
}

async function loadTrace(data: Dataset, open: Dataset, rt: Range | null, columns: number): Promise<Trace> {
    const query = counterpart(data, open);
    const aligns = shows('aligned') && areAligned(data, open);
    const [there, back] = aligns ? [timeIn(data, open), timeIn(open, data)] : [Number, Number];
    const { x, y } = query
        ? await askJson<Curve>(
              address('chromatogram', { ...query, rt: rt && [there(rt[0]), there(rt[1])], columns }),
          )
        : NO_POINTS;
    const alignment = data.warp.x.length ? 'aligned' : 'taken as the reference';
    const remark = data.run.reading ? 'reading' : !query ? 'has none' : aligns ? alignment : '';
    return { data, x: x.map((time) => back(time)), y, measured: x, remark };
}

export class ChromatogramPane {
    private readonly chart = new Chart(part('chromatogram'));
    private readonly traces = new Resource<Trace[]>();
    private readonly changed = watcher();

    constructor(private readonly library: Library) {
        const chart = this.chart;
        new Gestures(chart, {
            whole: () => ({ x: wholeTime(library) }),
            show: (rt) => change({ rt }),
            click: ({ x }) => this.click(x),
            describe: ({ x }) =>
                `${chart.x.value(x).toFixed(1)} s · ${(chart.x.value(x) / 60).toFixed(2)} min`,
        });
        addExports(
            chart,
            () => this.fileName(),
            () => this.table(),
        );
    }

    private load(columns: number): Promise<Trace[]> {
        const open = this.library.current();
        return Promise.all(overlaidRuns(this.library).map((data) => loadTrace(data, open, view.rt, columns)));
    }

    private fileName(): string {
        const data = this.library.current();
        const trace = currentTrace(data) ?? '';
        const which =
            data.run.chromatograms[Number(trace)] ?? (trace === 'extracted' ? `mz${view.xic}` : trace);
        return `${data.stem}-${which}`;
    }

    private async table(): Promise<Blob> {
        const range = this.chart.x.range;
        const all = await this.load(0);
        const header = ['rt', 'intensity', ...(all.length > 1 ? ['run', 'rt_original'] : [])];
        const rows = all.flatMap(({ x, y, measured, data }) =>
            x.flatMap((rt, i) =>
                contains(range, rt)
                    ? [
                          [Number(rt.toFixed(6)), y[i] ?? null, data.name, measured[i] ?? null].slice(
                              0,
                              header.length,
                          ),
                      ]
                    : [],
            ),
        );
        return tsv(header, rows);
    }

    /** Opens the scan at the apex that is within reach, or else the nearest, and marks the ion there. */
    private click(pixel: number): void {
        const { chart } = this;
        const data = this.library.current();
        const { x, y } = this.traces.value?.[0] ?? NO_POINTS;
        const apexes = [...x.keys()].filter(
            (i) =>
                Math.abs(chart.x.pixel(x[i] ?? NaN) - pixel) <= SNAP_PIXELS &&
                (y[i] ?? 0) > (y[i - 1] ?? 0) &&
                (y[i] ?? 0) >= (y[i + 1] ?? 0),
        );
        openSurveyScan(data, x[nearest(apexes, (i) => -(y[i] ?? 0)) ?? -1] ?? chart.x.value(pixel));
        const trace = currentTrace(data);
        const base = trace === 'base' ? (data.run.scans[view.scan]?.base ?? 0) : 0;
        const ion = trace === 'extracted' ? view.xic : base;
        if (ion) change({ mz: including(view.mz, ion), peak: base });
    }

    update(): void {
        const { chart } = this;
        const data = this.library.current();
        const trace = currentTrace(data);
        if (trace === undefined) return;
        const runs = overlaidRuns(this.library);
        const subject = JSON.stringify([data.file, counterpart(data, data)]);
        const progress = runs.map(({ file, run }) => [file, run.scans.length, run.reading]);
        const question = JSON.stringify([subject, view.rt, chart.width, progress, shows('aligned')]);
        chart.section.classList.toggle('comparing', runs.length > 1);
        this.traces.want(subject, question, () => this.load(chart.width));
        const { value, problem } = this.traces;
        if (!this.changed(question, value, problem, data.run, view.scan, view.show, chart.bottom)) return;

        const extracts = trace === 'extracted';
        const name = traces(data).get(trace) ?? '';
        const title = [
            data.name,
            extracts && view.xic ? `${name}: m/z ${view.xic} ± ${currentTolerance(data)}` : name,
            data.run.channels.length > 1 && !data.run.spans[Number(trace)] && data.run.channels[view.channel],
        ];
        chart.clear(title.filter(Boolean).join(' · '));
        if (problem) chart.say(problem);
        else if (extracts && !view.xic) chart.say('Enter an m/z above, or click a feature.');
        else if (value) this.draw(data, value);
    }

    private draw(data: Dataset, all: Trace[]): void {
        const chart = this.chart;
        const range = view.rt ?? wholeTime(this.library);
        const style = ({ data: { file } }: Trace): Attributes => ({
            ...(all.length > 1 ? runStyle(file) : { stroke: BLUE }),
            'stroke-width': all.length > 1 && file === data.file ? 1.8 : 1.2,
        });
        const entry = (one: Trace): KeyEntry => [
            one.data.name + (one.remark && ` (${one.remark})`),
            style(one),
        ];
        if (all.length > 1) chart.key(all.map(entry));
        const isScaled = all.length > 1 && shows('scaled-runs');
        const curves = all.map((one) =>
            isScaled ? stretched(one, 100 / (heights([one], range, true)[1] || 1)) : one,
        );
        const [low, high] = heights(curves, range, true);
        chart.drawAxes(
            range,
            'Retention time (s)',
            [low, high * 1.05 || 1],
            'Intensity',
            0,
            isScaled ? 100 : 0,
        );
        for (const [i, one] of [...all.entries()].reverse()) {
            const curve = curves[i] ?? one;
            chart.path(chart.line(curve), { class: i ? 'overlaid' : 'signal', ...style(one) });
            if (curve.x.length * DOT_PIXELS < chart.width)
                chart.path(chart.dots(curve), {
                    stroke: style(one).stroke ?? BLUE,
                    'stroke-width': 4,
                    'stroke-linecap': 'round',
                });
        }
        chart.marker(data.run.scans[view.scan]?.rt, {
            class: 'scan',
            stroke: all.length > 1 ? 'black' : VERMILION,
            'stroke-dasharray': '4 3',
        });
        if (!high && !low) chart.say('No signal here.');
    }
}
