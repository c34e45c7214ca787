/* The pane of time by m/z, with features outlined and precursors marked (Kohlbacher et al. 2007). */
import { Resource } from './api';
import { Chart } from './chart';
import { HIGHLIGHT, INK, VERMILION } from './colours';
import { isWithinQ, type Dataset } from './dataset';
import { part, type Attributes } from './dom';
import { addExports, tsv } from './export';
import { chargeName, counted, describeScan } from './format';
import { watcher } from './frame';
import { Gestures, type Point } from './gestures';
import { drawHeat, heatRows, loadHeat, type Heat } from './heat';
import type { Feature, Range, Scan } from './model';
import { featureBox, openScan, openSurveyScan, selectFeature } from './navigation';
import { contains, nearest, overlap } from './ranges';
import { change, shows, view } from './view';

/** A lone peak one pixel high is too easily missed. */
const CELL_PIXELS = 2;
const REACH_PIXELS = 6;
/** With more marks than these on show, precursors shrink and the weaker features go, so as not to hide the signal. */
const CROWD = 150;
const MOST_FEATURES = { overSignal: 80, alone: 5000 };

const FEATURE: Attributes = { stroke: VERMILION };
const PRECURSOR: Attributes = { stroke: INK, fill: 'white' };
const IDENTIFIED: Attributes = { stroke: INK, fill: '#cc79a7' };

function diamond(x: number, y: number, size: number): string {
    return `M${x - size},${y}l${size},${-size}l${size},${size}l${-size},${size}z`;
}

export class MapPane {
    private readonly chart = new Chart(part('map'));
    private readonly heat = new Resource<Heat>();
    private readonly changed = watcher();
    private features: Feature[] = [];
    private precursors: Scan[] = [];

    constructor(
        private readonly data: () => Dataset,
        private readonly times: () => Range,
    ) {
        new Gestures(this.chart, {
            whole: () => this.whole(),
            show: (rt, band) => change({ rt, band }),
            click: (at) => this.click(at),
            describe: (at) => this.describe(at),
        });
        addExports(
            this.chart,
            () => data().stem,
            () =>
                Promise.resolve(
                    tsv(['rt', 'mz', 'intensity'], this.heat.value ? heatRows(this.heat.value) : []),
                ),
        );
    }

    private whole(): { x: Range; y: Range } {
        return { x: this.times(), y: this.data().masses ?? [0, 1] };
    }

    update(): void {
        const { chart, heat } = this;
        const data = this.data();
        if (chart.section.hidden) return;
        const [rt, mz] = [view.rt ?? this.whole().x, view.band ?? this.whole().y];
        const [columns, rows] = [
            Math.ceil(chart.width / CELL_PIXELS),
            Math.ceil((chart.bottom - chart.top) / CELL_PIXELS),
        ];
        const query = { file: data.file, channel: view.channel, rt, mz, columns, rows };
        const question = JSON.stringify([query, data.run.scans.length]);
        heat.want(`${data.file} ${view.channel}`, question, () => loadHeat(query));
        if (
            !this.changed(
                question,
                heat.value,
                heat.problem,
                data.matches,
                view.scan,
                view.feature,
                view.hide,
                view.matchq,
                view.featureq,
            )
        )
            return;

        chart.clear([data.name, data.run.channels[view.channel]].filter(Boolean).join(' · '));
        chart.drawAxes(rt, 'Retention time (s)', mz, 'm/z');
        if (heat.value) drawHeat(chart, heat.value);
        const legend = [...this.drawFeatures(data), ...this.drawPrecursors(data)];
        chart.legend(legend);
        const scan = data.run.scans[view.scan];
        chart.marker(scan?.rt, { stroke: VERMILION, 'stroke-dasharray': '4 3' });
        if (scan?.precursor && scan.rt !== null && this.isOfChannel(scan))
            chart.path(this.mark(scan, 6), {
                class: 'selected',
                stroke: INK,
                fill: HIGHLIGHT,
                'stroke-width': 1.5,
            });
        if (heat.problem) chart.say(heat.problem);
        else if (heat.value?.powers === null && !legend.length) chart.say('No signal here.');
    }

    /** Left, top, right and bottom, in pixels, clear of the outer isotope peaks. */
    private outline(feature: Feature): [number, number, number, number] {
        const { x, y } = this.chart;
        const { rt, mz } = featureBox(feature);
        const margin = Math.min(4, Math.max(0.5, y.pixel(mz[0]) - y.pixel(mz[0] + 0.2)));
        return [
            x.pixel(rt[0]) - margin,
            y.pixel(mz[1]) - margin,
            x.pixel(rt[1]) + margin,
            y.pixel(mz[0]) + margin,
        ];
    }

    private drawFeatures(data: Dataset): [string, Attributes][] {
        const chart = this.chart;
        const box = (feature: Feature): string => {
            const [left, top, right, bottom] = this.outline(feature);
            return `M${left},${top}H${right}V${bottom}H${left}z`;
        };
        const inSight = (shows('features') ? data.strongest : []).filter((feature) => {
            const { rt, mz } = featureBox(feature);
            return (
                isWithinQ(feature) &&
                overlap(rt, chart.x.range) &&
                overlap(mz, chart.y.range) &&
                data.channelOf(feature, view.channel) === view.channel
            );
        });
        const most = MOST_FEATURES[data.entry.spectra ? 'overSignal' : 'alone'];
        const crowded = inSight.length > most;
        this.features = inSight.slice(0, most);
        chart.path(this.features.map(box).join(''), {
            class: 'features',
            ...FEATURE,
            'stroke-width': crowded ? 0.6 : 1.2,
        });
        const selected = data.features[view.feature];
        if (selected) chart.path(box(selected), { class: 'selected', stroke: INK, 'stroke-width': 2 });
        const name = crowded
            ? `Strongest ${most.toLocaleString('en')} of ${counted(inSight.length, 'feature')}`
            : 'Feature';
        return inSight.length ? [[name, { ...FEATURE, d: 'M-7,-4h14v8h-14z' }]] : [];
    }

    /** A tandem scan that fits no survey scans is shown over all. */
    private isOfChannel(scan: Scan): boolean {
        return [view.channel, -1].includes(this.data().channelOfScan(scan, view.channel));
    }

    private place(scan: Scan): Point {
        return {
            x: this.chart.x.pixel(scan.rt ?? 0),
            y: this.chart.y.pixel(scan.precursor ?? 0),
        };
    }

    private mark(scan: Scan, size: number): string {
        const { x, y } = this.place(scan);
        return diamond(x, y, size);
    }

    private drawPrecursors(data: Dataset): [string, Attributes][] {
        const chart = this.chart;
        this.precursors = (shows('precursors') ? data.run.scans : []).filter(
            (scan) =>
                contains(chart.x.range, scan.rt ?? NaN) &&
                contains(chart.y.range, scan.precursor ?? NaN) &&
                this.isOfChannel(scan),
        );
        const crowded = this.precursors.length > CROWD;
        const legend: [string, Attributes][] = [];
        for (const identified of [false, true]) {
            const style = identified ? IDENTIFIED : PRECURSOR;
            const size = !crowded ? 4 : identified ? 3 : 1.5;
            const marks = new Set(
                this.precursors
                    .filter((scan) => data.isIdentified(scan) === identified)
                    .map((scan) => {
                        const { x, y } = this.place(scan);
                        return diamond(Math.round(x), Math.round(y), size);
                    }),
            );
            chart.path([...marks].join(''), {
                class: 'precursors',
                ...style,
                'stroke-width': crowded ? 0.5 : 1,
            });
            if (marks.size)
                legend.push([identified ? 'Identified' : 'MS2 precursor', { ...style, d: diamond(0, 0, 4) }]);
        }
        return legend;
    }

    private precursorAt(at: Point): Scan | undefined {
        return nearest(
            this.precursors,
            (scan) => Math.hypot(this.place(scan).x - at.x, this.place(scan).y - at.y),
            REACH_PIXELS,
        );
    }

    /** The smallest of those around the point. */
    private featureAt({ x, y }: Point): Feature | undefined {
        return nearest(this.features, (feature) => {
            const [left, top, right, bottom] = this.outline(feature);
            return contains([left - 1, right + 1], x) && contains([top - 1, bottom + 1], y)
                ? (right - left) * (bottom - top)
                : Infinity;
        });
    }

    private click(at: Point): void {
        const [scan, feature] = [this.precursorAt(at), this.featureAt(at)];
        const data = this.data();
        if (scan) {
            openScan(data, scan);
            change({ table: data.isIdentified(scan) ? 'matches' : 'scans' });
        } else if (feature) {
            selectFeature(data, feature);
            change({ table: 'features' });
        } else {
            openSurveyScan(data, this.chart.x.value(at.x));
            change({ mz: view.band });
        }
    }

    private describe(at: Point): string {
        const [scan, feature] = [this.precursorAt(at), this.featureAt(at)];
        const match = scan && this.data().best.get(scan.index);
        if (scan) return match ? this.data().describeMatch(match) : describeScan(scan);
        if (feature)
            return `Feature ${feature.id} · m/z ${feature.mz.toFixed(4)} ${chargeName(feature.charge)} · ${feature.rt.toFixed(1)} s`;
        return `${this.chart.x.value(at.x).toFixed(1)} s · m/z ${this.chart.y.value(at.y).toFixed(3)}`;
    }
}
