/* Asking for an ion image and the mean spectrum. Both are of the plane of the open pixel: its layer, polarity
 * and MS level. */
import { interpolateViridis } from 'd3-scale-chromatic';
import { address, ask, askJson, Resource, type Query } from './api';
import type { Dataset } from './dataset';
import { watcher } from './frame';
import type { Library } from './library';
import type { Curve, Range, Scan } from './model';
import { shows, view } from './view';

export interface IonImage {
    columns: number;
    rows: number;
    /** The x and y of the first pixel. */
    left: number;
    top: number;
    /** Of a pixel, in micrometres; 0 if unknown. */
    size: readonly [width: number, height: number];
    /** The m/z that was asked for and its window; 0 and null for the total ion current. */
    mz: number;
    window: Range | null;
    isNormalised: boolean;
    /** The top of the colours; 0 if no pixel has signal. */
    brightest: number;
    /** Spectra that repeat a pixel. */
    repeats: number;
    /** Row by row; NaN where nothing was measured. */
    values: Float32Array;
    picture: string;
}

export interface MeanSpectrum {
    centroid: boolean;
    extent: Range | null;
    signal: Curve;
    pixels: number;
    added: number;
}

const HEADER_NUMBERS = 10;
export const SHADES = Array.from({ length: 256 }, (_, i) => interpolateViridis(i / 255));
const CHANNELS = SHADES.map((hex) => [...[1, 3, 5].map((at) => parseInt(hex.slice(at, at + 2), 16)), 255]);

function paint(values: Float32Array, columns: number, rows: number, brightest: number): string {
    const image = new ImageData(columns, rows);
    values.forEach((value, i) => {
        const shade = Math.round(255 * Math.max(0, Math.min(1, value / (brightest || 1))));
        image.data.set(CHANNELS[shade] ?? [], 4 * i);
    });
    const canvas = document.createElement('canvas');
    [canvas.width, canvas.height] = [columns, rows];
    canvas.getContext('2d', { willReadFrequently: true })?.putImageData(image, 0, 0);
    return canvas.toDataURL();
}

async function loadImage(url: string, mz: number, isNormalised: boolean): Promise<IonImage> {
    const bytes = await (await ask(url)).arrayBuffer();
    const header = new Float64Array(bytes, 0, HEADER_NUMBERS);
    const [columns = 0, rows = 0, left = 0, top = 0, width = 0, height = 0] = header;
    const [low = 0, high = 0, brightest = 0, repeats = 0] = header.slice(6);
    const values = new Float32Array(bytes, header.byteLength);
    const picture = paint(values, columns, rows, brightest);
    const window: Range | null = mz ? [low, high] : null;
    return {
        columns,
        rows,
        left,
        top,
        size: [width, height],
        mz,
        window,
        isNormalised,
        brightest,
        repeats,
        values,
        picture,
    };
}

export function planeOf({ pixel, kind, level }: Scan): string {
    return pixel ? `${pixel[2]} ${kind.sign} ${level}` : '';
}

export class ImageSource {
    readonly image = new Resource<IonImage>();
    readonly mean = new Resource<MeanSpectrum>();
    private firsts: Scan[] = [];
    private readonly grown = watcher();

    constructor(readonly library: Library) {}

    get data(): Dataset {
        return this.library.current();
    }

    /** The first pixel of each plane; none unless the file is an image. */
    get planes(): Scan[] {
        const { scans } = this.data.run;
        if (this.grown(scans)) {
            const firsts = new Map<string, Scan>();
            for (const scan of scans)
                if (scan.pixel && !firsts.has(planeOf(scan))) firsts.set(planeOf(scan), scan);
            this.firsts = [...firsts.values()];
        }
        return this.firsts;
    }

    get plane(): Scan | undefined {
        const open = this.data.run.scans[view.scan];
        return this.planes.find((first) => open && planeOf(first) === planeOf(open)) ?? this.planes[0];
    }

    /** The pixel of the plane at this place. */
    pixelAt(x: number, y: number): Scan | undefined {
        const plane = this.plane && planeOf(this.plane);
        return this.data.run.scans.find(
            (scan) => scan.pixel?.[0] === x && scan.pixel[1] === y && planeOf(scan) === plane,
        );
    }

    private query(): Query {
        return { file: this.data.file, scan: this.plane?.index ?? 0 };
    }

    /** With 0 columns, every point in the range. */
    loadMean(columns: number): Promise<MeanSpectrum> {
        return askJson(address('mean-spectrum', { ...this.query(), mz: view.mz, columns }));
    }

    /** Call this in every frame. */
    fetch(columns: number): void {
        if (!this.plane || this.data.run.reading) {
            this.image.forget();
            this.mean.forget();
            return;
        }
        const subject = JSON.stringify(this.query());
        const { xic, tolerance } = view;
        const isNormalised = xic > 0 && shows('normalised');
        const url = address('image', {
            ...this.query(),
            xic,
            reach: tolerance,
            normalise: isNormalised ? 'total' : '',
        });
        this.image.want(subject, url, () => loadImage(url, xic, isNormalised));
        this.mean.want(subject, JSON.stringify([view.mz, columns]), () => this.loadMean(columns));
    }
}
