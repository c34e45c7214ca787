/* What is on show. All of it is kept in the address, after the #. */
import { redraw, track } from './frame';
import type { Range } from './model';

const DEFAULTS = {
    file: 0,
    scan: 0,
    channel: 0,
    /** Ranges: of the spectrum, of the run's time, and of the map's m/z. Null is all. */
    mz: null as Range | null,
    rt: null as Range | null,
    band: null as Range | null,
    /** How many times the spectrum's intensities are magnified. */
    gain: 1,
    fit: 'none',
    /** 0 is the default of the command that fits. */
    snr: 0,
    method: 'nnls',
    charge: '',
    /** The layers that are off, with commas between them. */
    hide: '',
    trace: 'total',
    xic: 0,
    tolerance: '10ppm',
    table: '',
    sort: '',
    /** What is selected: a peak by its m/z, the others by position. */
    peak: 0,
    feature: -1,
    match: -1,
};

export type View = typeof DEFAULTS;

/** A gesture that has rested this long becomes one step of the browser's history. */
const SETTLE_MS = 200;

export const view: View = { ...DEFAULTS };
let changes = 0;

function decode(text: string, fallback: unknown): unknown {
    if (typeof fallback === 'string') return text;
    if (typeof fallback === 'number') return Number.isFinite(Number(text)) ? Number(text) : fallback;
    const [low = NaN, high = NaN] = text.split(':').map(Number);
    return low < high && Number.isFinite(high - low) ? [low, high] : null;
}

export function readAddress(): void {
    const given = new URLSearchParams(location.hash.slice(1));
    for (const [name, fallback] of Object.entries(DEFAULTS)) {
        const text = given.get(name);
        Object.assign(view, { [name]: text === null ? fallback : decode(text, fallback) });
    }
    redraw();
}

function writeAddress(): void {
    const fields = (Object.keys(DEFAULTS) as (keyof View)[]).flatMap((name) => {
        const value = view[name];
        if (value === null || value === DEFAULTS[name]) return [];
        const text =
            typeof value === 'object'
                ? value.map((end) => Number(end.toFixed(5))).join(':')
                : encodeURIComponent(value);
        return `${name}=${text}`;
    });
    if (fields.join('&') !== location.hash.slice(1)) history.pushState(null, '', `#${fields.join('&')}`);
}

export function change(patch: Partial<View>): void {
    Object.assign(view, patch);
    const mine = ++changes;
    track(
        new Promise((resolve) => setTimeout(resolve, SETTLE_MS)).then(() => {
            if (mine === changes) writeAddress();
        }),
        'address',
    );
    redraw();
}

/** Keeps the settings of the fit, so that files are easy to compare. */
export function openFile(file: number): void {
    const { fit, snr, method, charge, hide, tolerance } = view;
    change({ ...DEFAULTS, file, fit, snr, method, charge, hide, tolerance });
}

export function shows(layer: string): boolean {
    return !view.hide.split(',').includes(layer);
}

export function showLayer(layer: string, shown: boolean): void {
    const others = view.hide.split(',').filter((name) => name && name !== layer);
    change({ hide: (shown ? others : [...others, layer]).join(',') });
}
