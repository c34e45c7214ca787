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
    /** Of the mass spectrum, of an ion image's x and negative y, and of a study's traces. */
    mass: null as Range | null,
    across: null as Range | null,
    down: null as Range | null,
    span: null as Range | null,
    /** How many times the spectrum's intensities are magnified. */
    gain: 1,
    fit: 'none',
    /** For these two, 0 is the default of the command that fits. */
    snr: 0,
    q: 0,
    method: 'nnls',
    charge: '',
    model: 'peptide',
    adduct: 'H',
    /** The spectra that the open one is compared with, each as FILE.SCAN. */
    pinned: '',
    compare: 'mirror',
    /** The files whose chromatograms are overlaid. */
    runs: '',
    /** The layers that are off, and those that are on although they are usually off. */
    hide: '',
    show: '',
    trace: 'total',
    xic: 0,
    /** Without one, it is measured on the run. */
    tolerance: '',
    table: '',
    /** The highest q-values of the matches that count as accepted, and of the features on show. */
    matchq: 0.01,
    featureq: 1,
    /** The order of the tables that have none of their own. */
    sort: '',
    /** The settings of single tables, such as `sort.features`. */
    tables: {} as Readonly<Record<string, string>>,
    /** The table's width in pixels; 0 follows the window. */
    panel: 0,
    /** What is selected: a peak by its m/z, a molecule by its mass, the others by position. */
    peak: 0,
    molecule: 0,
    protein: -1,
    peptide: -1,
    ion: -1,
    feature: -1,
    match: -1,
};

export type View = typeof DEFAULTS;

/** A gesture that has rested this long becomes one step of the browser's history. */
const SETTLE_MS = 200;
const USUALLY_HIDDEN = ['decoys', 'rejected', 'scaled-runs', 'normalised'];
const SIMPLE_FIELDS = Object.keys(DEFAULTS).filter((name) => name !== 'tables') as Exclude<
    keyof View,
    'tables'
>[];

export const view: View = { ...DEFAULTS };
let changes = 0;
let isWritten = true;

function decode(text: string, fallback: unknown): unknown {
    if (typeof fallback === 'string') return text;
    if (typeof fallback === 'number') return Number.isFinite(Number(text)) ? Number(text) : fallback;
    const [low = NaN, high = NaN] = text.split(':').map(Number);
    return low < high && Number.isFinite(high - low) ? [low, high] : null;
}

export function readAddress(): void {
    const given = new URLSearchParams(location.hash.slice(1));
    for (const name of SIMPLE_FIELDS) {
        const text = given.get(name);
        Object.assign(view, { [name]: text === null ? DEFAULTS[name] : decode(text, DEFAULTS[name]) });
    }
    view.tables = Object.fromEntries([...given].filter(([name]) => /^\w+\.\w+$/.test(name)));
    redraw();
}

function addressOfView(): string {
    const encoded = (value: string | number): string => encodeURIComponent(value).replace(/%2C/g, ',');
    const fields = SIMPLE_FIELDS.flatMap((name) => {
        const value = view[name];
        if (value === null || value === DEFAULTS[name]) return [];
        const text =
            typeof value === 'object' ? value.map((end) => Number(end.toFixed(5))).join(':') : encoded(value);
        return `${name}=${text}`;
    });
    for (const [name, value] of Object.entries(view.tables))
        if (value) fields.push(`${name}=${encoded(value)}`);
    return `#${fields.join('&')}`;
}

export function change(patch: Partial<View>): void {
    Object.assign(view, patch);
    const mine = ++changes;
    isWritten = false;
    track(
        new Promise((resolve) => setTimeout(resolve, SETTLE_MS)).then(() => {
            if (mine !== changes) return;
            isWritten = true;
            if (addressOfView() !== (location.hash || '#')) history.pushState(null, '', addressOfView());
        }),
        'chore',
    );
    redraw();
}

/** Completes the last change, and makes no step of its own in the history. */
export function amend(patch: Partial<View>): void {
    Object.assign(view, patch);
    if (isWritten) history.replaceState(null, '', addressOfView());
    redraw();
}

/** Lists in the view have commas between their items. */
export function items(list: string): string[] {
    return list.split(',').filter(Boolean);
}

export function withItem(list: string, item: string, present: boolean): string {
    const others = items(list).filter((other) => other !== item);
    return (present ? [...others, item] : others).join(',');
}

export function shows(layer: string): boolean {
    return USUALLY_HIDDEN.includes(layer)
        ? items(view.show).includes(layer)
        : !items(view.hide).includes(layer);
}

export function showLayer(layer: string, shown: boolean): void {
    change(
        USUALLY_HIDDEN.includes(layer)
            ? { show: withItem(view.show, layer, shown) }
            : { hide: withItem(view.hide, layer, !shown) },
    );
}

export function tableSetting(setting: 'sort' | 'search', table: string): string {
    return view.tables[`${setting}.${table}`] ?? (setting === 'sort' ? view.sort : '');
}

export function setTable(setting: 'sort' | 'search', table: string, value: string): void {
    change({ tables: { ...view.tables, [`${setting}.${table}`]: value } });
}
