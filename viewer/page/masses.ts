/* The pane of the mass spectrum, and the marks on its molecules' charge states in the m/z spectrum. */
import { Chart, type KeyEntry } from './chart';
import { colourOfRow, GREY, HIGHLIGHT, INK, inkOfRow } from './colours';
import { part, type Attributes } from './dom';
import { addExports, tsv } from './export';
import { field, rangeText, readRange } from './fields';
import { amount, chargeName, counted, describeScan } from './format';
import { watcher } from './frame';
import { Gestures, type Point } from './gestures';
import { drawLabels, type Label } from './labels';
import type { Curve, Range } from './model';
import {
    selectMolecule,
    type ChargeState,
    type Molecule,
    type Molecules,
    type MoleculeSource,
} from './molecule-source';
import { contains, heights, nearest } from './ranges';
import type { Overlay } from './spectrum';
import { change, view } from './view';

const REACH_PIXELS = 12;
/** So many of the strongest have a colour of their own, and are marked while none is selected. */
const COLOURED = 6;
/** In pixels: above the tallest peak, and between a peak and its dot. */
const HEADROOM = 22;
const DOT_LIFT = 5;
/** In Da, on either side of a single typed mass. */
const TYPED_REACH = 100;
const SELECTED: Attributes = {
    class: 'selected',
    stroke: HIGHLIGHT,
    'stroke-width': 9,
    'stroke-opacity': 0.6,
};

export function colourOfMolecule(row: number): string {
    return row < COLOURED ? colourOfRow(row) : GREY;
}

function inkOfMolecule(row: number): string {
    return row < COLOURED ? inkOfRow(row) : INK;
}

function dot(row: number): Attributes {
    return { stroke: colourOfMolecule(row), 'stroke-width': 6, 'stroke-linecap': 'round' };
}

function nameOf({ label, form }: Molecule): string {
    return form ? `${label} ${form}` : label;
}

/** The top of the curve within reach of that place. */
function heightAt(curve: Curve, x: number, reach: number): number {
    return heights([curve], [x - reach, x + reach])[1];
}

export class ChargeMarks implements Overlay {
    constructor(private readonly source: MoleculeSource) {}

    state(): unknown[] {
        return [this.source.molecules.value, view.molecule];
    }

    /** The states that get a dot. A weaker molecule's has none where it would hide a stronger one's. */
    private marked(range: Range, width: number): { row: number; molecule: Molecule; shown: ChargeState[] }[] {
        const { selected, molecules } = this.source;
        const apart = (DOT_LIFT * (range[1] - range[0])) / width;
        const taken: number[] = [];
        return (molecules.value?.rows ?? []).flatMap((molecule, row) => {
            if (selected ? molecule !== selected : row >= COLOURED) return [];
            const shown = molecule.states.filter(
                ({ mz }) => contains(range, mz) && taken.every((other) => Math.abs(mz - other) > apart),
            );
            taken.push(...shown.map(({ mz }) => mz));
            return shown.length ? { row, molecule, shown } : [];
        });
    }

    key(range: Range, width: number): KeyEntry[] {
        return this.marked(range, width).map(({ row, molecule: { label, form } }) => [
            `${label} Da${form && ` (${form})`}`,
            { ...dot(row), d: 'M4,0h0' },
        ]);
    }

    draw(chart: Chart, signal: Curve): Label[] | null {
        if (!this.source.molecules.value?.rows.length) return null;
        return this.marked(chart.x.range, chart.width).flatMap(({ row, shown }) => {
            const lift = chart.y.value(0) - chart.y.value(DOT_LIFT);
            const x = shown.map(({ mz }) => mz);
            const y = shown.map(
                ({ mz, span, height }) =>
                    Math.max(height, heightAt(signal, mz, (span[1] - span[0]) / 20)) + lift,
            );
            chart.path(chart.dots({ x, y }), { class: 'states', ...dot(row) });
            return shown.map(({ mz, charge }, i) => ({
                x: mz,
                y: (y[i] ?? 0) + lift / 2,
                text: chargeName(charge),
                colour: inkOfMolecule(row),
                roams: true,
            }));
        });
    }

    /** Selects the molecule with the strongest charge state under the pointer, or else the nearest. */
    click(chart: Chart, at: Point): boolean {
        if (!this.source.isWanted) return false;
        const all = (this.source.molecules.value?.rows ?? []).flatMap((molecule) =>
            molecule.states.map((state) => ({
                molecule,
                state,
                off: Math.abs(chart.x.pixel(state.mz) - at.x),
            })),
        );
        const under = all.filter(({ off }) => off <= DOT_LIFT);
        const hit =
            nearest(under, ({ state }) => -state.intensity) ??
            nearest(all, ({ off }) => off, REACH_PIXELS) ??
            all.find(({ state }) => contains(state.span, chart.x.value(at.x)));
        selectMolecule(hit?.molecule, hit?.state);
        if (hit && !contains(this.source.range, hit.molecule.apex)) change({ mass: hit.molecule.span });
        return true;
    }
}

export class MassPane {
    private readonly chart = new Chart(part('masses'));
    private readonly changed = watcher();
    private readonly updateField = field(
        'mass-range',
        () => rangeText(view.mass),
        (text) => change({ mass: readRange(text, TYPED_REACH) }),
    );

    constructor(private readonly source: MoleculeSource) {
        const chart = this.chart;
        new Gestures(chart, {
            whole: () => ({ x: source.whole }),
            show: (mass) => change({ mass: mass ?? source.whole }),
            click: ({ x }) => this.click(x),
            describe: ({ x, y }) => `${chart.x.value(x).toFixed(2)} Da · ${amount(chart.y.value(y))}`,
        });
        addExports(
            chart,
            () => source.library.current().stemOfScan(view.scan),
            async () => {
                const { x, y } = await source.loadMasses(0);
                return tsv(
                    ['mass', 'intensity'],
                    x.map((mass, i) => [mass, y[i] ?? null]),
                );
            },
        );
    }

    private click(pixel: number): void {
        const { x } = this.chart;
        const rows = this.source.molecules.value?.rows ?? [];
        const off = ({ apex }: Molecule): number => Math.abs(x.pixel(apex) - pixel);
        const hit =
            rows.find((molecule) => off(molecule) <= DOT_LIFT) ??
            nearest(
                rows.filter(
                    (molecule) => off(molecule) < REACH_PIXELS || contains(molecule.span, x.value(pixel)),
                ),
                off,
            );
        selectMolecule(hit);
        const range = view.mz;
        if (range && hit && !hit.states.some(({ mz }) => contains(range, mz))) change({ mz: null });
    }

    update(): void {
        const { chart, source } = this;
        const { molecules, masses } = source;
        chart.section.hidden = !source.isWanted;
        source.fetch(chart.width);
        if (chart.section.hidden) return;
        this.updateField();
        const data = source.library.current();
        const scan = data.run.scans[view.scan];
        const problem = molecules.problem || masses.problem;
        if (
            !this.changed(
                scan,
                molecules.value,
                masses.value,
                problem,
                view.molecule,
                chart.width,
                chart.bottom,
            )
        )
            return;
        chart.clear(
            [data.name, scan && describeScan(scan, false), 'Mass spectrum'].filter(Boolean).join(' · '),
        );
        if (problem) chart.say(problem);
        else if (!molecules.value) chart.say('Deconvolving…');
        else if (!molecules.value.rows.length) chart.say(whyNone(molecules.value));
        else if (masses.value) this.draw(molecules.value.rows, masses.value, source.range);
    }

    private draw(rows: Molecule[], signal: Curve, range: Range): void {
        const { chart, source } = this;
        const shown = [...rows.entries()].filter(([, { apex }]) => contains(range, apex));
        const kinds = [...new Set(shown.map(([, { resolved }]) => (resolved ? 'monoisotopic' : 'average')))];
        const count =
            (shown.length < rows.length ? `${shown.length} of ` : '') + counted(rows.length, 'molecule');
        const meaning =
            kinds.length > 1 ? 'monoisotopic mass, or average if unresolved' : `${kinds[0] ?? ''} mass`;
        chart.key([
            [`${count} at ${source.spectrum.describeSettings()}`],
            [kinds.length ? `Labels: ${meaning}` : ''],
        ]);
        const high = heights([signal], range, true)[1] || 1;
        const pixels = Math.max(chart.bottom - chart.top, 2 * HEADROOM);
        chart.drawAxes(range, 'Mass (Da)', [0, (high * pixels) / (pixels - HEADROOM)], 'Intensity');
        chart.marker(source.selected?.apex, SELECTED);
        chart.path(chart.line(signal), { class: 'signal', stroke: INK });
        const labels = shown
            .sort(([, a], [, b]) => Number(b === source.selected) - Number(a === source.selected))
            .map(([row, molecule]) => ({
                x: molecule.apex,
                y: heightAt(
                    signal,
                    molecule.apex,
                    Math.max((molecule.span[1] - molecule.span[0]) / 20, (range[1] - range[0]) / chart.width),
                ),
                text: nameOf(molecule),
                colour: inkOfMolecule(row),
                roams: true,
            }));
        drawLabels(chart, labels, [signal]);
    }
}

export function whyNone({ doubtful }: Molecules): string {
    return `No isotope pattern or charge series is sure enough${doubtful ? `; ${doubtful} lie above the q-value` : ''}.`;
}
