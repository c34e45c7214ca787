/* The pane of an ion image. */
import { Axis, Chart } from './chart';
import { GREY, INK, VERMILION } from './colours';
import { addSvg, part, type Attributes } from './dom';
import { addExports, tsv } from './export';
import { field, readNumber, readTolerance } from './fields';
import { amount, counted } from './format';
import { watcher } from './frame';
import { Gestures, type Point } from './gestures';
import { SHADES, type ImageSource, type IonImage } from './image-source';
import { menu } from './menus';
import type { Range, Scan } from './model';
import { change, view } from './view';

/** In pixels of the screen. */
const LEAST_OUTLINE = 7;
const BAR = { gap: 14, width: 10, length: 160 };

export function describeWindow({ mz, window }: IonImage): string {
    return window ? `m/z ${mz} ± ${Number((window[1] - mz).toPrecision(2))}` : 'Total ion current';
}

/** The page's y runs up and an image's down, so the view holds its negative. */
function wholeOf({ left, top, columns, rows }: IonImage): { x: Range; y: Range } {
    return { x: [left - 0.5, left + columns - 0.5], y: [0.5 - top - rows, 0.5 - top] };
}

function describePlane({ pixel, kind, level }: Scan, all: Scan[]): string {
    const varies = (of: (scan: Scan) => unknown): boolean => new Set(all.map(of)).size > 1;
    return [
        varies((scan) => scan.pixel?.[2]) && `layer ${pixel?.[2] ?? 0}`,
        varies((scan) => scan.kind.sign) && ['negative', 'unknown polarity', 'positive'][kind.sign + 1],
        varies((scan) => scan.level) && `MS${level}`,
    ]
        .filter(Boolean)
        .join(', ');
}

/** The greatest of 1, 2, 5, 10 and so on that is within the limit. */
function roundBelow(limit: number): number {
    const unit = 10 ** Math.floor(Math.log10(limit));
    return unit * ([5, 2].find((step) => step * unit <= limit) ?? 1);
}

export class ImagePane {
    private readonly chart = new Chart(part('image'));
    private readonly changed = watcher();
    private readonly controls: (() => void)[];

    constructor(private readonly source: ImageSource) {
        const { image } = source;
        new Gestures(this.chart, {
            whole: () => (image.value ? wholeOf(image.value) : { x: [0, 1], y: [0, 1] }),
            show: (across, down) => change({ across, down }),
            click: (at) => change({ scan: source.pixelAt(...this.placeOf(at))?.index ?? view.scan, peak: 0 }),
            describe: (at) => this.describe(...this.placeOf(at)),
        });
        addExports(
            this.chart,
            () => `${source.data.stem}-${view.xic ? `mz${view.xic}` : 'total'}`,
            () => Promise.resolve(this.table()),
        );
        this.controls = [
            field(
                'image-mz',
                () => view.xic || '',
                (text) => change({ xic: readNumber(text || '0') }),
            ),
            field(
                'image-tolerance',
                () => view.tolerance,
                (text) => change({ tolerance: text && readTolerance(text) }),
            ),
            menu(
                'plane',
                () => source.plane?.index ?? 0,
                (scan) => change({ scan: Number(scan) }),
                () => source.planes.map((first) => [first.index, describePlane(first, source.planes)]),
            ),
        ];
    }

    private placeOf({ x, y }: Point): [x: number, y: number] {
        return [Math.round(this.chart.x.value(x)), Math.round(-this.chart.y.value(y))];
    }

    private describe(x: number, y: number): string {
        const image = this.source.image.value;
        if (!image || x < image.left || x >= image.left + image.columns) return '';
        const value = image.values[(y - image.top) * image.columns + x - image.left];
        if (value === undefined) return '';
        return `x ${x} · y ${y} · ${isNaN(value) ? 'not measured' : amount(value) + (image.isNormalised ? '%' : '')}`;
    }

    private table(): Blob {
        const image = this.source.image.value;
        if (!image) throw new Error('There is no image yet.');
        const { values, columns, left, top, isNormalised } = image;
        return tsv(
            ['x', 'y', isNormalised ? 'percent_of_total' : 'intensity'],
            [...values].flatMap((value, i) =>
                isNaN(value)
                    ? []
                    : [[left + (i % columns), top + Math.floor(i / columns), Number(value.toPrecision(7))]],
            ),
        );
    }

    update(): void {
        const { chart, source } = this;
        const { data, plane, planes } = source;
        chart.section.hidden = !plane;
        if (!plane) return;
        for (const update of this.controls) update();
        part('plane').hidden = planes.length < 2;
        const { value, problem } = source.image;
        const state = [value, problem, data.run, view.scan, view.across, view.down];
        if (!this.changed(...state, chart.width, chart.bottom)) return;
        const remark = value?.repeats && `${counted(value.repeats, 'repeated pixel')} averaged`;
        chart.clear(
            [data.name, value && describeWindow(value), describePlane(plane, planes), remark]
                .filter(Boolean)
                .join(' · '),
        );
        if (problem) chart.say(problem);
        else if (value) this.draw(value, data.run.scans[view.scan]);
        else if (data.run.reading) chart.say('The image is drawn once all pixels are read.');
    }

    /** As large as the pane allows, with the pixels in their true shape. */
    private placeAxes(image: IonImage): void {
        const { chart } = this;
        const whole = wholeOf(image);
        const [x, y] = [view.across ?? whole.x, view.down ?? whole.y];
        const aspect = ((y[1] - y[0]) / (x[1] - x[0])) * (image.size[1] / image.size[0] || 1);
        const width = Math.min(chart.width - BAR.gap - BAR.width, (chart.bottom - chart.top) / aspect);
        chart.x = new Axis(x, [chart.left, chart.left + width]);
        chart.y = new Axis(y, [chart.top + width * aspect, chart.top]);
        chart.hasAxes = true;
    }

    private draw(image: IonImage, open: Scan | undefined): void {
        this.placeAxes(image);
        const { chart } = this;
        const box = ({ x, y }: { x: Range; y: Range }): Attributes => ({
            x: chart.x.pixel(x[0]),
            y: chart.y.pixel(y[1]),
            width: chart.x.pixel(x[1]) - chart.x.pixel(x[0]),
            height: chart.y.pixel(y[0]) - chart.y.pixel(y[1]),
        });
        const frame = box({ x: chart.x.range, y: chart.y.range });
        addSvg(addSvg(chart.svg, 'clipPath', { id: 'image-clip' }), 'rect', frame);
        chart.plot = addSvg(chart.svg, 'g', { 'clip-path': 'url(#image-clip)' });
        addSvg(chart.plot, 'image', {
            ...box(wholeOf(image)),
            href: image.picture,
            preserveAspectRatio: 'none',
            'image-rendering': 'pixelated',
        });
        addSvg(chart.svg, 'rect', { ...frame, class: 'frame', fill: 'none', stroke: GREY });
        if (open?.pixel) this.outline(open.pixel[0], open.pixel[1]);
        this.drawMargins(image);
        this.drawColours(image);
    }

    private outline(x: number, y: number): void {
        const { chart } = this;
        const half = (axis: Axis, at: number): number =>
            Math.max(Math.abs(axis.pixel(at + 1) - axis.pixel(at)), LEAST_OUTLINE) / 2;
        const [across, down] = [half(chart.x, x), half(chart.y, -y)];
        const d = `M${chart.x.pixel(x) - across},${chart.y.pixel(-y) - down}h${2 * across}v${2 * down}h${-2 * across}z`;
        chart.path(d, { stroke: 'white', 'stroke-width': 3.5 });
        chart.path(d, { class: 'pixel', stroke: VERMILION, 'stroke-width': 1.5 });
    }

    /** The numbers of the outermost pixels, and a scale bar if their size is known. */
    private drawMargins({ size }: IonImage): void {
        const { svg, x, y, left } = this.chart;
        const bottom = y.pixel(y.range[0]);
        const ends = ([low, high]: Range): Set<number> =>
            new Set([Math.ceil(low), Math.floor(high)].filter((end) => end >= low && end <= high));
        for (const end of ends(x.range))
            addSvg(svg, 'text', { x: x.pixel(end), y: bottom + 14, 'text-anchor': 'middle' }, `x ${end}`);
        for (const end of ends(y.range))
            addSvg(svg, 'text', { x: left - 5, y: y.pixel(end) + 4, 'text-anchor': 'end' }, `y ${-end + 0}`);
        if (!size[0]) return;
        const length = roundBelow(((x.range[1] - x.range[0]) * size[0]) / 3);
        const end = x.pixel(x.range[0] + length / size[0]);
        addSvg(svg, 'path', { d: `M${left},${bottom + 27}H${end}`, stroke: INK, 'stroke-width': 3 });
        const text = length < 1000 ? `${Number(length.toPrecision(1))} µm` : `${length / 1000} mm`;
        addSvg(svg, 'text', { class: 'scale', x: end + 6, y: bottom + 31 }, text);
    }

    private drawColours({ brightest, isNormalised }: IonImage): void {
        const { svg, x: across, top, bottom } = this.chart;
        const x = across.pixel(across.range[1]) + BAR.gap;
        if (!brightest) {
            addSvg(svg, 'text', { class: 'message', x, y: top + 12, fill: GREY }, 'No signal');
            return;
        }
        const height = Math.min(BAR.length, bottom - top);
        const gradient = addSvg(svg, 'linearGradient', { id: 'image-shades', x1: 0, x2: 0, y1: 1, y2: 0 });
        for (let i = 0; i < SHADES.length; i += 15)
            addSvg(gradient, 'stop', { offset: i / 255, 'stop-color': SHADES[i] ?? '' });
        addSvg(svg, 'rect', { x, y: top, width: BAR.width, height, fill: 'url(#image-shades)' });
        const beside = x + BAR.width + 4;
        addSvg(svg, 'text', { class: 'brightest', x: beside, y: top + 9 }, `≥ ${amount(brightest)}`);
        addSvg(svg, 'text', { x: beside, y: top + height }, '0');
        const turned = {
            transform: `translate(${beside + 12},${top + height / 2}) rotate(-90)`,
            'text-anchor': 'middle',
        };
        addSvg(svg, 'text', turned, isNormalised ? '% of total' : 'Intensity (a.u.)');
    }
}
