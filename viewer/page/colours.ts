/* The palette of Okabe and Ito, which readers with any common colour blindness tell apart. */
import type { Attributes } from './dom';
import type { Finding } from './model';

export const INK = '#1a1a1a';
export const GREY = '#707070';
export const BLUE = '#0072b2';
export const VERMILION = '#d55e00';
export const SKY = '#56b4e9';
export const HIGHLIGHT = '#f0e442';

const CYCLE = [BLUE, VERMILION, '#009e73', '#cc79a7', '#e69f00', SKY];
const DARK_CYCLE = [BLUE, '#bd5300', '#007f5d', '#a8487d', '#a06e00', '#2587be'];
/** The hue that is most like each. */
const ALIKE = [5, 4, 2, 3, 1, 0];
const DASHES = ['none', '6 2', '2 2'];
/** As a share of m/z: how far a peak moves when it is fitted again among other neighbours. */
const SAME_PEAK = 1e-5;

export function colourOfRow(row: number): string {
    return CYCLE[row % CYCLE.length] ?? INK;
}

/** The same hue, dark enough for text. */
export function inkOfRow(row: number): string {
    return DARK_CYCLE[row % DARK_CYCLE.length] ?? INK;
}

/** Dashes tell runs apart once the colours are used up. */
export function runStyle(file: number): Attributes {
    return {
        stroke: colourOfRow(file),
        'stroke-dasharray': DASHES[Math.floor(file / CYCLE.length) % DASHES.length] ?? 'none',
    };
}

/** The colours of one spectrum's peaks or ions. The strongest choose first, each a colour that its neighbours
 * lack, and they keep it whatever the threshold. */
export class Palette {
    /** By m/z. */
    private readonly given: Finding[] = [];

    assign(findings: Finding[]): void {
        const { given } = this;
        const earlier = new Set(given);
        for (const finding of [...findings].sort((a, b) => (b.snr ?? 0) - (a.snr ?? 0))) {
            const place = bisectLeft(given, finding.mz);
            const distance = ({ mz }: Finding): number => Math.abs(mz - finding.mz);
            const near = given
                .slice(Math.max(0, place - CYCLE.length), place + CYCLE.length)
                .sort((a, b) => distance(a) - distance(b));
            const same = near.find(
                (other) =>
                    earlier.has(other) &&
                    other.charge === finding.charge &&
                    distance(other) < SAME_PEAK * other.mz,
            );
            const hues = near.map(({ hue }) => hue ?? 0);
            const nearestFirst = [...new Set([hues[0], ALIKE[hues[0] ?? -1], ...hues])];
            finding.hue =
                same?.hue ??
                [...CYCLE.keys()].find((hue) => !nearestFirst.includes(hue)) ??
                nearestFirst.at(-1);
            if (!same) given.splice(place, 0, finding);
        }
    }
}

function bisectLeft(sorted: Finding[], mz: number): number {
    let [low, high] = [0, sorted.length];
    while (low < high) {
        const middle = (low + high) >> 1;
        if ((sorted[middle]?.mz ?? 0) < mz) low = middle + 1;
        else high = middle;
    }
    return low;
}
