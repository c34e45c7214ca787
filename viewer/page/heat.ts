/* The picture under the map: the highest intensity in each cell, on a logarithmic scale of colour. */
import { interpolateYlGnBu } from 'd3-scale-chromatic';
import { address, ask } from './api';
import type { Chart } from './chart';
import { addSvg } from './dom';
import { superscript } from './format';
import type { Range } from './model';

export interface HeatQuery {
    file: number;
    channel: number;
    rt: Range;
    mz: Range;
    columns: number;
    rows: number;
}

export interface Heat extends HeatQuery {
    /** Column by column, each from low m/z to high. */
    cells: Float32Array;
    /** The powers of ten at the ends of the scale; null if all cells are empty. */
    powers: Range | null;
    picture: string;
}

const MOST_DECADES = 4;
const SHADES = Array.from({ length: 256 }, (_, i) => interpolateYlGnBu(0.05 + (0.95 * i) / 255));
const CHANNELS = SHADES.map((colour) => [...(colour.match(/\d+/g) ?? []).map(Number), 255]);
const PIXELS = new Uint32Array(Uint8Array.from(CHANNELS.flat()).buffer);

function scaleOf(cells: Float32Array): Range | null {
    let [least, most] = [Infinity, 0];
    for (const cell of cells) {
        if (cell > most) most = cell;
        if (cell > 0 && cell < least) least = cell;
    }
    const top = Math.log10(most);
    return most ? [Math.min(Math.max(Math.log10(least), top - MOST_DECADES), top - 1), top] : null;
}

function paint(cells: Float32Array, columns: number, rows: number, [low, high]: Range): string {
    const image = new ImageData(columns, rows);
    const pixels = new Uint32Array(image.data.buffer);
    for (let i = 0; i < cells.length; i++) {
        const cell = cells[i];
        if (!cell) continue;
        const shade = Math.round(255 * Math.max(0, (Math.log10(cell) - low) / (high - low)));
        pixels[(rows - 1 - (i % rows)) * columns + Math.floor(i / rows)] = PIXELS[shade] ?? 0;
    }
    const canvas = document.createElement('canvas');
    [canvas.width, canvas.height] = [columns, rows];
    canvas.getContext('2d', { willReadFrequently: true })?.putImageData(image, 0, 0);
    return canvas.toDataURL();
}

export async function loadHeat(query: HeatQuery): Promise<Heat> {
    const cells = new Float32Array(await (await ask(address('map', { ...query }))).arrayBuffer());
    const powers = scaleOf(cells);
    return {
        ...query,
        cells,
        powers,
        picture: powers ? paint(cells, query.columns, query.rows, powers) : '',
    };
}

/** Time, m/z and intensity of each cell that is not empty. */
export function heatRows({ cells, rt, mz, columns, rows }: Heat): number[][] {
    const middle = ([low, high]: Range, i: number, count: number): number =>
        Number((low + ((i + 0.5) / count) * (high - low)).toFixed(6));
    return [...cells].flatMap((cell, i) =>
        cell
            ? [
                  [
                      middle(rt, Math.floor(i / rows), columns),
                      middle(mz, i % rows, rows),
                      Number(cell.toPrecision(7)),
                  ],
              ]
            : [],
    );
}

function drawScale(chart: Chart, [low, high]: Range): void {
    const { svg, top, bottom } = chart;
    const x = chart.right + 8;
    const gradient = addSvg(svg, 'linearGradient', { id: 'shades', x1: 0, x2: 0, y1: 1, y2: 0 });
    for (let i = 0; i < SHADES.length; i += 15)
        addSvg(gradient, 'stop', { offset: i / 255, 'stop-color': SHADES[i] ?? '' });
    addSvg(svg, 'rect', { x, y: top, width: 10, height: bottom - top, fill: 'url(#shades)' });
    for (let power = Math.ceil(low); power <= high; power++) {
        const y = bottom - ((power - low) / (high - low)) * (bottom - top);
        addSvg(svg, 'path', { d: `M${x + 10},${y}h3`, stroke: 'black' });
        addSvg(svg, 'text', { x: x + 15, y: y + 4, 'font-size': 11 }, `10${superscript(power)}`);
    }
    addSvg(
        svg,
        'text',
        { transform: `translate(${x + 54},${(top + bottom) / 2}) rotate(-90)`, 'text-anchor': 'middle' },
        'Intensity (a.u.)',
    );
}

/** At its own ranges, so that an old picture follows a zoom until the new one is here. */
export function drawHeat(chart: Chart, { rt, mz, powers, picture }: Heat): void {
    if (!powers) return;
    const [x, y] = [chart.x.pixel(rt[0]), chart.y.pixel(mz[1])];
    addSvg(chart.plot, 'image', {
        x,
        y,
        width: chart.x.pixel(rt[1]) - x,
        height: chart.y.pixel(mz[0]) - y,
        href: picture,
        preserveAspectRatio: 'none',
        'image-rendering': 'pixelated',
    });
    drawScale(chart, powers);
}
