/* Asking for the molecules of the open spectrum, and for their signal along the mass. */
import { address, askJson, Resource } from './api';
import type { Library } from './library';
import type { Curve, Range } from './model';
import { extent, padded } from './ranges';
import type { SpectrumSource } from './spectrum-source';
import { change, view } from './view';

export interface ChargeState {
    charge: number;
    /** Of its top. */
    mz: number;
    height: number;
    intensity: number;
    span: Range;
}

export interface Molecule {
    mass: number;
    average: number;
    resolved: boolean;
    /** The mass that was measured, with as many decimals as it warrants. */
    label: string;
    apex: number;
    span: Range;
    intensity: number;
    q: number | null;
    isotopeError: number | null;
    form: string;
    base: number | null;
    snr: number | null;
    states: ChargeState[];
}

export interface Molecules {
    /** The strongest first. */
    rows: Molecule[];
    /** The masses that hold nearly all the intensity. */
    strong: Range | null;
    /** How many more are above the q-value. */
    doubtful: number;
}

export function selectMolecule(molecule: Molecule | undefined, state?: ChargeState): void {
    change({ molecule: molecule?.mass ?? 0, peak: state?.mz ?? 0 });
}

/** Shows its mass, and all its charge states. */
export function zoomToMolecule(molecule: Molecule): void {
    const mz = extent(molecule.states.flatMap(({ span }) => span));
    selectMolecule(molecule);
    change({ mass: padded(molecule.span, 0.5), mz: mz && padded(mz, 0.05), gain: 1 });
}

export class MoleculeSource {
    readonly molecules = new Resource<Molecules>();
    readonly masses = new Resource<Curve>();

    constructor(
        readonly library: Library,
        readonly spectrum: SpectrumSource,
    ) {}

    get isWanted(): boolean {
        return view.fit === 'deconvolve' && !!this.library.current().run.scans[view.scan];
    }

    get selected(): Molecule | undefined {
        return this.molecules.value?.rows.find(({ mass }) => mass === view.molecule);
    }

    get whole(): Range {
        const { rows = [], strong = null } = this.molecules.value ?? {};
        const all = extent([...rows.flatMap(({ span }) => span), ...(strong ?? [])]) ?? [0, 1];
        const [low, high] = padded(all, 0.03);
        return [Math.max(0, low), high];
    }

    get range(): Range {
        const strong = this.molecules.value?.strong;
        return view.mass ?? (strong ? padded(strong, 0.02) : this.whole);
    }

    /** With 0 columns, every point in the range. */
    loadMasses(columns: number): Promise<Curve> {
        return askJson(address('mass-spectrum', { ...this.spectrum.query(), mz: this.range, columns }));
    }

    /** Call this in every frame. */
    fetch(columns: number): void {
        const { molecules, masses } = this;
        const url = address('molecules', this.spectrum.query());
        if (this.isWanted) molecules.wantJson(url);
        else molecules.forget();
        if (molecules.value)
            masses.want(url, `${this.range.join()} ${columns}`, () => this.loadMasses(columns));
        else masses.forget();
    }
}
