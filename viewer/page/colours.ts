/* The palette of Okabe and Ito, which readers with any common colour blindness tell apart. */

export const INK = '#1a1a1a';
export const GREY = '#707070';
export const BLUE = '#0072b2';
export const VERMILION = '#d55e00';
export const HIGHLIGHT = '#f0e442';

const CYCLE = [BLUE, VERMILION, '#009e73', '#cc79a7', '#e69f00', '#56b4e9'];
const DARK_CYCLE = [BLUE, '#bd5300', '#007f5d', '#a8487d', '#a06e00', '#2587be'];

/** Rows are in the order of m/z, so neighbours differ. */
export function colourOfRow(row: number): string {
    return CYCLE[row % CYCLE.length] ?? INK;
}

/** The same hue, dark enough for text. */
export function inkOfRow(row: number): string {
    return DARK_CYCLE[row % DARK_CYCLE.length] ?? INK;
}
