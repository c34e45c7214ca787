/* The pane of the total-ion, base-peak, extracted and stored chromatograms. */
import { address, askJson, Resource, type Query } from './api';
import { Chart } from './chart';
import { BLUE, VERMILION } from './colours';
import type { Dataset } from './dataset';
import { part } from './dom';
import { addExports, tsv } from './export';
import { watcher } from './frame';
import { Gestures } from './gestures';
import type { Curve, Range } from './model';
import { openSurveyScan } from './navigation';
import { contains, extent, heights, padded } from './ranges';
import { change, view } from './view';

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

export class ChromatogramPane {
    private readonly chart = new Chart(part('chromatogram'));
    private readonly curve = new Resource<Curve>();
    private readonly changed = watcher();
    private whole: Range = [0, 1];

    constructor(private readonly data: () => Dataset) {
        const chart = this.chart;
        new Gestures(chart, {
            whole: () => ({ x: this.whole }),
            show: (rt) => change({ rt }),
            click: ({ x }) => openSurveyScan(data(), chart.x.value(x)),
            describe: ({ x }) => `${chart.x.value(x).toFixed(1)} s`,
        });
        addExports(
            chart,
            () => data().entry.name,
            async () => {
                const { x, y } = await askJson<Curve>(this.url(view.rt, 0));
                return tsv(
                    ['rt', 'intensity'],
                    x.flatMap((rt, i) => (contains(chart.x.range, rt) ? [[rt, y[i] ?? null]] : [])),
                );
            },
        );
    }

    private url(rt: Range | null, columns: number): string {
        const trace = currentTrace(this.data()) ?? '';
        const which: Query = /^\d/.test(trace) ? { trace: 'stored', stored: trace } : { trace };
        const { channel, xic, tolerance } = view;
        return address('chromatogram', {
            file: this.data().file,
            ...which,
            channel,
            xic,
            tolerance: tolerance.replace(' ', ''),
            rt,
            columns,
        });
    }

    update(): void {
        const { chart, curve } = this;
        const data = this.data();
        const trace = currentTrace(data);
        if (trace === undefined) return;
        const url = this.url(view.rt, chart.width);
        curve.want(this.url(null, 0), `${url} ${data.run.scans.length}`, () => askJson(url));
        if (!this.changed(url, curve.value, curve.problem, data.run, view.scan, chart.bottom)) return;

        const extracts = trace === 'extracted';
        const name = traces(data).get(trace) ?? '';
        chart.clear(extracts && view.xic ? `${name}: m/z ${view.xic} ± ${view.tolerance}` : name);
        if (curve.problem) chart.say(curve.problem);
        else if (extracts && !view.xic) chart.say('Enter an m/z above, or click a feature.');
        else if (curve.value) this.draw(data, curve.value);
    }

    private draw(data: Dataset, curve: Curve): void {
        const chart = this.chart;
        if (data.times ?? !view.rt) this.whole = data.times ?? padded(extent(curve.x) ?? [0, 1], 0.01, 1);
        else this.whole = extent([...this.whole, ...curve.x]) ?? this.whole;
        const range = view.rt ?? this.whole;
        const [low, high] = heights([curve], range);
        chart.drawAxes(range, 'Retention time (s)', [low, high * 1.05 || 1], 'Intensity');
        chart.path(chart.line(curve), { class: 'signal', stroke: BLUE, 'stroke-width': 1.2 });
        if (curve.x.length === 1) chart.path(chart.sticks(curve), { stroke: BLUE });
        chart.marker(data.run.scans[view.scan]?.rt, {
            stroke: VERMILION,
            'stroke-dasharray': '4 3',
        });
        if (!high) chart.say('No signal here.');
    }
}
