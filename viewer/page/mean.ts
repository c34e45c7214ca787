/* The pane of an image's mean spectrum, and the mark of the imaged window in it and in a pixel's spectrum. */
import { Chart, type KeyEntry } from './chart';
import { INK, SKY } from './colours';
import { part, type Attributes } from './dom';
import { addExports, tsv } from './export';
import { amount, counted } from './format';
import { watcher } from './frame';
import { Gestures, type Point } from './gestures';
import { describeWindow } from './image';
import type { ImageSource, MeanSpectrum } from './image-source';
import { apexLabels, drawLabels } from './labels';
import type { Curve, Range } from './model';
import { heights, nearest, padded } from './ranges';
import type { Overlay } from './spectrum';
import { change, view } from './view';

/** In pixels. */
const SNAP_PIXELS = 6;
const LEAST_BAND_PIXELS = 5;
const HEADROOM = 22;
const BAND: Attributes = { stroke: SKY, 'stroke-width': 7, 'stroke-opacity': 0.4 };

/** Images the tallest peak within reach, or else the very m/z. */
function imagePeak({ x: axis }: Chart, { x, y }: Curve, centroid: boolean, pixel: number): void {
    const apexes = [...x.keys()].filter(
        (i) =>
            Math.abs(axis.pixel(x[i] ?? NaN) - pixel) <= SNAP_PIXELS &&
            (centroid || ((y[i] ?? 0) > (y[i - 1] ?? 0) && (y[i] ?? 0) >= (y[i + 1] ?? 0))),
    );
    const mz = x[nearest(apexes, (i) => -(y[i] ?? 0)) ?? -1] ?? axis.value(pixel);
    change({ xic: Number(mz.toFixed(4)) });
}

export class WindowMark implements Overlay {
    constructor(private readonly source: ImageSource) {}

    state(): unknown[] {
        return [this.source.image.value];
    }

    key(): KeyEntry[] {
        const image = this.source.image.value;
        return image?.window ? [[`Image: ${describeWindow(image)}`, { ...BAND, d: 'M0,-6v12' }]] : [];
    }

    draw(chart: Chart): null {
        const { mz, window } = this.source.image.value ?? {};
        if (window) {
            const width = Math.max(LEAST_BAND_PIXELS, chart.x.pixel(window[1]) - chart.x.pixel(window[0]));
            chart.marker(mz, { class: 'window', ...BAND, 'stroke-width': width });
        }
        return null;
    }

    /** Over a fit, a click goes on to select its peak. */
    click(chart: Chart, at: Point, signal: Curve, centroid: boolean): boolean {
        if (this.source.plane) imagePeak(chart, signal, centroid, at.x);
        return false;
    }
}

export class MeanPane {
    private readonly chart = new Chart(part('mean'));
    private readonly changed = watcher();
    private readonly mark: WindowMark;

    constructor(private readonly source: ImageSource) {
        const chart = this.chart;
        this.mark = new WindowMark(source);
        new Gestures(chart, {
            whole: () => ({ x: this.whole() }),
            show: (mz) => change({ mz }),
            click: ({ x }) => {
                const mean = source.mean.value;
                if (mean) imagePeak(chart, mean.signal, mean.centroid, x);
            },
            describe: ({ x, y }) => `m/z ${chart.x.value(x).toFixed(4)} · ${amount(chart.y.value(y))}`,
        });
        addExports(
            chart,
            () => source.data.stem,
            async () => {
                const { x, y } = (await source.loadMean(0)).signal;
                return tsv(
                    ['mz', 'intensity'],
                    x.map((mz, i) => [mz, y[i] ?? null]),
                );
            },
        );
    }

    private whole(): Range {
        const [low, high] = padded(this.source.mean.value?.extent ?? [0, 1], 0.02, 1);
        return [Math.max(low, 0), high];
    }

    update(): void {
        const { chart, source } = this;
        chart.section.hidden = !source.plane;
        source.fetch(chart.width);
        const { value, problem } = source.mean;
        if (
            chart.section.hidden ||
            !this.changed(source.data, value, problem, source.image.value, chart.width, chart.bottom)
        )
            return;
        const sample =
            value && value.added < value.pixels ? `${value.added.toLocaleString('en')} of the ` : '';
        chart.clear(
            `${source.data.name} · Mean spectrum${value ? ` of ${sample}${counted(value.pixels, 'pixel')}` : ''}`,
        );
        if (problem) chart.say(problem);
        else if (!value) chart.say('Reading…');
        else if (!value.extent) chart.say('The pixels have no points.');
        else this.draw(value);
    }

    private draw({ signal, centroid }: MeanSpectrum): void {
        const { chart } = this;
        const range = view.mz ?? this.whole();
        const [low, high] = heights([signal], range, !centroid);
        const pixels = Math.max(chart.bottom - chart.top, 2 * HEADROOM);
        chart.drawAxes(range, 'm/z', [low, (high * pixels) / (pixels - HEADROOM) || 1], 'Intensity');
        this.mark.draw(chart);
        chart.path(centroid ? chart.sticks(signal) : chart.line(signal), { class: 'signal', stroke: INK });
        drawLabels(chart, apexLabels(chart, signal, centroid), [signal]);
    }
}
