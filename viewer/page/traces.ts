/* The pane of one ion's traces: a lane for each sample, on the aligned time. */
import { Axis, Chart, shortened, type KeyEntry } from './chart';
import { GREY, INK } from './colours';
import { addSvg, part, type Attributes } from './dom';
import { addExports, tsv } from './export';
import { field, readTolerance } from './fields';
import { amount, qValue } from './format';
import { track, watcher } from './frame';
import { Gestures } from './gestures';
import type { Library } from './library';
import type { Range } from './model';
import { openSurveyScan } from './navigation';
import { ionName } from './profile';
import { contains, heights, nearest, padded } from './ranges';
import { ORIGINS, type StudySource, type Trace, type Traces } from './study-source';
import { amend, change, shows, view } from './view';

/** In pixels: the least height of a lane, the room for its heading, and that for all but the lanes. */
const LANE = 56;
const HEADING = 18;
const FRAME = 90;
/** How far the view may be moved from the ion, in seconds; and what is shown of a run's spectrum, in m/z. */
const WIDEST = 600;
const AROUND_MZ: Range = [-1.5, 3.5];
const ISOTOPES: KeyEntry[] = [
    ['M', { stroke: INK, 'stroke-width': 1.5 }],
    ['M+1', { stroke: '#cc79a7', 'stroke-width': 1.2 }],
    ['M+2', { stroke: '#e69f00', 'stroke-width': 1.2 }],
];
const PLACE: Attributes = { fill: GREY, 'fill-opacity': 0.15 };
const SOUGHT: Attributes = { fill: 'none', stroke: GREY, 'stroke-dasharray': '3 3' };

/** Goes to the run itself: its extracted ion, and the survey scan at the top of the value. */
export function openInRun(library: Library, trace: Trace): void {
    const { file, mz, place, measuredPlace, isotopes, measured, channel = 0 } = trace;
    const data = library.get(file ?? -1);
    if (!data || mz === null || !place || !measuredPlace) return;
    const { x = [], y = [] } = isotopes?.[0] ?? {};
    const top = nearest(
        [...x.keys()].filter((i) => contains(place, x[i] ?? NaN)),
        (i) => -(y[i] ?? 0),
    );
    change({
        file: data.file,
        channel,
        trace: 'extracted',
        xic: mz,
        rt: padded(measuredPlace, 1, 20),
        table: 'matches',
    });
    amend({ band: padded([mz, mz + 2], 1) });
    const arrive = (): void => {
        if (view.file !== data.file) return;
        openSurveyScan(data, measured?.y[top ?? -1] ?? (measuredPlace[0] + measuredPlace[1]) / 2);
        amend({ mz: [mz + AROUND_MZ[0], mz + AROUND_MZ[1]] });
    };
    if (data.run.reading) track(data.loaded.then(arrive));
    else arrive();
}

/** The samples of each lane. The channels of reporter ions have one precursor, so they share a lane. */
function lanesOf(traces: Traces | null): number[][] {
    const lanes = new Map<string, number[]>();
    traces?.samples.forEach(({ run, mz }, sample) => {
        const key = JSON.stringify(run ? [run, mz] : sample);
        lanes.set(key, [...(lanes.get(key) ?? []), sample]);
    });
    return [...lanes.values()];
}

export class TracePane {
    private readonly chart = new Chart(part('traces'));
    private readonly changed = watcher();
    private readonly updateField = field(
        'trace-tolerance',
        () => view.tolerance,
        (text) => change({ tolerance: text && readTolerance(text) }),
    );

    constructor(private readonly source: StudySource) {
        const chart = this.chart;
        new Gestures(chart, {
            whole: () => ({ x: padded(source.traces.value?.usual ?? [0, 1], 0, WIDEST) }),
            show: (span) => change({ span }),
            click: ({ y }) => {
                const [sample = -1] = lanesOf(source.traces.value)[Math.floor(-chart.y.value(y))] ?? [];
                const trace = source.traces.value?.samples[sample];
                const isHeading = -chart.y.value(y) % 1 < chart.y.value(0) - chart.y.value(HEADING);
                if (trace && isHeading) openInRun(source.library, trace);
            },
            describe: ({ x }) =>
                `${chart.x.value(x).toFixed(1)} s · ${(chart.x.value(x) / 60).toFixed(2)} min`,
        });
        addExports(
            chart,
            () =>
                `${source.library.current().stem}-${source.traces.value ? ionName(source.traces.value.ion).replace('m/z ', 'mz') : ''}`,
            () => Promise.resolve(this.table()),
        );
    }

    private table(): Blob {
        const { traces, study } = this.source;
        const rows = (traces.value?.samples ?? []).flatMap(({ run, measured, isotopes = [] }, sample) =>
            (measured?.x ?? []).flatMap((rt, i) =>
                contains(this.chart.x.range, rt)
                    ? [
                          [
                              study.value?.samples[sample] ?? '',
                              run,
                              rt,
                              measured?.y[i] ?? null,
                              ...ISOTOPES.map((_, k) => isotopes[k]?.y[i] ?? null),
                          ],
                      ]
                    : [],
            ),
        );
        return tsv(['sample', 'run', 'rt', 'rt_original', ...ISOTOPES.map(([name]) => name)], rows);
    }

    update(): void {
        const { chart, source } = this;
        const { value, problem } = source.traces;
        const samples = source.study.value?.samples;
        chart.section.hidden = !source.isWanted;
        if (chart.section.hidden) return;
        if (value) chart.host.style.minHeight = `${FRAME + LANE * lanesOf(value).length}px`;
        this.updateField();
        if (
            !this.changed(
                value,
                problem,
                samples,
                source.selection.value,
                view.show,
                chart.width,
                chart.bottom,
            )
        )
            return;
        const widths = new Set(
            value?.samples.flatMap(({ tolerance, unit }) => (unit ? `± ${tolerance ?? ''} ${unit}` : [])),
        );
        chart.clear(
            [source.library.current().name, value && ionName(value.ion), [...widths].join(', ')]
                .filter(Boolean)
                .join(' · '),
        );
        if (problem) chart.say(problem);
        else if (source.selection.value?.ion === null) chart.say('It has no ion.');
        else if (value && samples) this.draw(value, samples);
    }

    private heading({ ion, samples }: Traces, lane: number[], names: string[]): string {
        const [sample = 0] = lane;
        const { run, q = null, aligned } = samples[sample] ?? {};
        const value = ion.intensities[sample] ?? null;
        const origin = this.source.originOf(ion, sample);
        const found = `${ORIGINS[origin]?.name ?? origin}${q === null ? '' : ` (q ${qValue(q)})`}`;
        const parts =
            lane.length > 1
                ? [run, `the precursor of ${lane.length} channels`]
                : [names[sample], ...(value === null ? ['no value'] : [found, amount(value)])];
        const isAstray = !aligned && samples.some((other) => other.run && other.run !== run);
        return [...parts, isAstray && 'not aligned'].filter(Boolean).join(' · ');
    }

    private draw(traces: Traces, names: string[]): void {
        const { chart } = this;
        const range = view.span ?? traces.usual;
        const patch = { d: 'M-8,-5h16v10h-16z' };
        const lanes = lanesOf(traces).map((samples) => ({
            samples,
            trace: traces.samples[samples[0] ?? 0] as Trace,
            filled: samples.find((sample) => traces.ion.intensities[sample] !== null),
        }));
        const isSought = lanes.some(({ trace, filled }) => trace.place && filled === undefined);
        chart.key([
            ...ISOTOPES,
            ['Measured here', { ...patch, ...PLACE }],
            ...(isSought ? [['Looked for here', { ...patch, ...SOUGHT }] as KeyEntry] : []),
        ]);
        chart.drawAxes(range, 'Aligned retention time (s)', [-lanes.length, 0], '');
        const transform = `translate(14,${(chart.top + chart.bottom) / 2}) rotate(-90)`;
        addSvg(chart.svg, 'text', { transform, 'text-anchor': 'middle' }, 'Intensity (a.u.)');
        const tops = lanes.map(({ trace }) => heights(trace.isotopes ?? [], range, true)[1]);
        lanes.forEach(({ samples, trace, filled }, i) => {
            const top = shows('scaled-runs') ? (tops[i] ?? 0) : Math.max(...tops);
            const lane = new Axis([0, top || 1], [chart.y.pixel(-i - 1), chart.y.pixel(-i) + HEADING]);
            const symbol = ORIGINS[this.source.originOf(traces.ion, filled ?? -1)]?.symbol;
            const heading = this.heading(traces, samples, names);
            const y = chart.y.pixel(-i) + HEADING / 2 + 1;
            this.drawLane(trace, lane, filled !== undefined, top);
            if (symbol)
                addSvg(chart.svg, 'path', { ...symbol, transform: `translate(${chart.left + 10},${y})` });
            const text = addSvg(
                chart.svg,
                'text',
                { class: 'lane', x: chart.left + 20, y: y + 4 },
                shortened(heading, chart.width),
            );
            if (trace.file !== null) addSvg(text, 'title', {}, 'Open this run');
        });
    }

    private drawLane(
        { place, isotopes = [], problem, progress }: Trace,
        lane: Axis,
        hasValue: boolean,
        top: number,
    ): void {
        const { chart } = this;
        const [floor, ceiling] = [lane.pixel(0), lane.pixel(lane.range[1])];
        chart.path(`M${chart.left},${ceiling}V${floor}H${chart.right}`, {
            stroke: GREY,
            'stroke-width': 0.8,
        });
        if (place && isotopes.length)
            chart.path(
                `M${chart.x.pixel(place[0])},${ceiling}V${floor}H${chart.x.pixel(place[1])}V${ceiling}z`,
                { class: 'place', ...(hasValue ? PLACE : SOUGHT) },
            );
        for (const [k, curve] of [...isotopes.entries()].reverse())
            chart.path(chart.line(curve, lane), { class: k ? 'isotope' : 'signal', ...ISOTOPES[k]?.[1] });
        const tick = { x: chart.left - 4, 'text-anchor': 'end', 'font-size': 11 };
        if (top && isotopes.length) {
            addSvg(chart.svg, 'text', { ...tick, y: ceiling + 7 }, amount(top));
            addSvg(chart.svg, 'text', { ...tick, y: floor }, '0');
        }
        const message =
            progress === null
                ? problem
                : `Reading the run${progress > 0 ? `: ${Math.floor(progress * 100)}%` : '…'}`;
        const middle = {
            x: chart.left + chart.width / 2,
            y: (floor + ceiling) / 2 + 4,
            'text-anchor': 'middle',
        };
        if (message)
            addSvg(
                chart.svg,
                'text',
                { class: 'message', ...middle, fill: GREY },
                shortened(message, chart.width),
            );
    }
}
