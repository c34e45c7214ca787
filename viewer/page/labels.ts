/* Labels above peaks, which cover neither each other nor the curves. */
import { textWidth, type Chart } from './chart';
import { INK } from './colours';
import { addSvg } from './dom';
import type { Curve } from './model';
import { contains } from './ranges';

export interface Label {
    x: number;
    y: number;
    text: string;
    colour: string;
    /** It may move off on a leader line, where its own place is taken. */
    roams: boolean;
}

interface Box {
    left: number;
    right: number;
    top: number;
    bottom: number;
}

const LINE_HEIGHT = 15;
const GAP = 4;
const LEADER_LENGTHS = [9, 18, 30, 50, 80];
/** More leaders than this cross each other; more labels than that fit on no screen. */
const MOST_ROAMING = 16;
const MOST_TRIED = 300;
/** Of the tallest peak on show. What is lower and was not found by a fit is taken for noise. */
const LEAST_SHARE = 0.04;
const UNEXPLAINED_LABELS = 3;

/** Adds the tops that are no fragments. Beside fragments, only the tallest few are wanted. */
export function withUnnamed(fragments: Label[], tops: Label[]): Label[] {
    const unnamed = tops.filter((top) => !fragments.some(({ x }) => x === top.x));
    return [...fragments, ...unnamed.slice(0, fragments.length ? UNEXPLAINED_LABELS : Infinity)];
}

/** The local maxima of a signal, tallest first, with as many decimals as the zoom calls for. With a `sign` of -1 it
 * will be drawn below the axis. */
export function apexLabels(chart: Chart, { x, y }: Curve, centroid: boolean, sign = 1): Label[] {
    const least = LEAST_SHARE * sign * chart.y.range[sign > 0 ? 1 : 0];
    const [low, high] = chart.x.range;
    const decimals = Math.max(2, Math.min(4, Math.ceil(3.5 - Math.log10(high - low))));
    return x
        .flatMap((mz, i) => {
            const height = y[i] ?? 0;
            const isApex = centroid || (height > (y[i - 1] ?? Infinity) && height >= (y[i + 1] ?? Infinity));
            return isApex && height > least
                ? { x: mz, y: height, text: mz.toFixed(decimals), colour: INK, roams: false }
                : [];
        })
        .sort((a, b) => b.y - a.y);
}

/** For each column of pixels, the top of the curves. */
function skylineOf(chart: Chart, curves: Curve[], pixel: (height: number) => number): Float32Array {
    const skyline = new Float32Array(Math.ceil(chart.right) + 1).fill(pixel(0));
    for (const { x, y } of curves)
        x.forEach((value, i) => {
            const column = Math.round(chart.x.pixel(value));
            skyline[column] = Math.min(skyline[column] ?? 0, pixel(y[i] ?? 0));
        });
    return skyline;
}

function overlap(a: Box, b: Box): boolean {
    return a.left < b.right && b.left < a.right && a.top < b.bottom && b.top < a.bottom;
}

/** How far across and up a label may go, nearest first. It always stands on its peak or has a leader. */
function offsets(half: number, roams: boolean): [across: number, up: number][] {
    const aside = (across: number, up: number): [number, number][] => [
        [across, up],
        [-across, up],
    ];
    const near: [number, number][] = [[0, 0], ...aside(half / 2, 0), ...aside(half - GAP, 0)];
    const rises = [1, 2, 3].map((lines): [number, number] => [0, lines * LINE_HEIGHT]);
    return roams
        ? [...near, ...rises, ...LEADER_LENGTHS.flatMap((length) => aside(half + length, GAP + length / 3))]
        : near;
}

/** Places the labels in the order given, and leaves out those that find no room. Those of peaks that
 * hang down are placed in the mirror image of the plot. */
export function drawLabels(chart: Chart, labels: Label[], curves: Curve[], hanging = false): void {
    const flip = (y: number): number => (hanging ? chart.top + chart.y.pixel(chart.y.range[0]) - y : y);
    const pixel = (height: number): number => flip(chart.y.pixel(height));
    const skyline = skylineOf(chart, curves, pixel);
    const group = addSvg(chart.svg, 'g', { class: 'labels', 'text-anchor': 'middle' });
    const taken: Box[] = [];
    const isFree = (box: Box): boolean => !taken.some((other) => overlap(box, other));
    const isClear = ({ left, right, top, bottom }: Box): boolean =>
        left >= chart.left &&
        right <= chart.right &&
        top >= chart.top &&
        skyline.subarray(Math.floor(left), Math.ceil(right)).every((height) => height >= bottom);
    labels
        .filter(({ x }) => contains(chart.x.range, x))
        .slice(0, MOST_TRIED)
        .forEach((label, rank) => {
            /* A peak that is magnified past the top is labelled from its side. */
            const highest = pixel(label.y) < chart.top ? chart.top + 2 * LINE_HEIGHT : chart.top;
            const [x, y] = [chart.x.pixel(label.x), Math.max(pixel(label.y) - 2, highest)];
            const half = (textWidth(label.text) + GAP) / 2;
            const roams = label.roams && rank < MOST_ROAMING && pixel(0) - y > GAP;
            for (const [across, up] of offsets(half, roams)) {
                const box = {
                    left: x + across - half,
                    right: x + across + half,
                    top: y - up - LINE_HEIGHT,
                    bottom: y - up,
                };
                const end = Math.min(Math.max(x, box.left), box.right);
                const leader = {
                    left: Math.min(x, end) - 1,
                    right: Math.max(x, end) + 1,
                    top: y - up,
                    bottom: y,
                };
                if (!isFree(box) || !isFree(leader) || !isClear(box)) continue;
                if (up)
                    addSvg(group, 'path', {
                        d: `M${x},${flip(y + 1)}L${end},${flip(y - up - (across ? GAP : 0))}`,
                        stroke: label.colour,
                        'stroke-width': 0.6,
                    });
                addSvg(
                    group,
                    'text',
                    { x: x + across, y: flip(hanging ? box.top : box.bottom) - 3, fill: label.colour },
                    label.text,
                );
                taken.push(box, leader);
                break;
            }
        });
}
