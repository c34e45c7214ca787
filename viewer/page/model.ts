/* What the server sends. Times are seconds, and null means unknown. */

export type Range = readonly [low: number, high: number];

export interface Curve {
    x: number[];
    y: number[];
}

/** A run with the features and identifications that belong to it; any of the three may be missing. */
export interface FileEntry {
    name: string;
    /** A folder of quantities, which has none of the three. */
    study: boolean;
    spectra: boolean;
    features: string | null;
    matches: string | null;
}

export interface Session {
    /** What is wrong with the inputs, a line each. */
    problems: string;
    /** The usual least signal-to-noise ratio of each kind of fit, and the usual q-value of ions. */
    thresholds: Partial<Record<string, number>>;
    q: number;
}

/** The sign of a scan's ions, or 0, and its FAIMS voltage. */
export interface Kind {
    sign: number;
    faims: number | null;
}

export interface Scan {
    index: number;
    id: string;
    title: string;
    level: number;
    rt: number | null;
    /** Which kind of survey scan it is; -1 if it has no place on the map. */
    channel: number;
    kind: Kind;
    pixel: [x: number, y: number, z: number] | null;
    points: number;
    total: number;
    /** The m/z of the base peak. */
    base: number | null;
    precursor: number | null;
    charge: number;
}

export interface RunState {
    reading: boolean;
    progress: number;
    problem: string;
    mz: Range | null;
    channels: string[];
    kinds: Kind[];
    /** The ids of the stored chromatograms, and the times that they cover. */
    chromatograms: string[];
    spans: Range[];
    scans: Scan[];
}

export interface Feature {
    id: string;
    mz: number;
    span: number | null;
    /** That of a peptide, where the map gives none. */
    expectedSpan: number | null;
    faims: number | null;
    charge: number;
    rt: number;
    start: number | null;
    end: number | null;
    intensity: number;
    quality: number | null;
    q: number | null;
}

export interface Match {
    spectrum: number;
    id: string;
    peptide: string;
    protein: string;
    rt: number | null;
    mz: number | null;
    charge: number;
    score: number | null;
    q: number | null;
    rank: number;
    decoy: boolean;
    /** By the program that wrote the file. */
    rejected: boolean;
}

/** A picked peak or an ion. `span` is where it has signal. */
export interface Finding {
    mz: number;
    /** The m/z of its tallest peak. */
    apex: number;
    intensity: number;
    snr: number | null;
    quality: number | null;
    span: Range;
    area?: number;
    fwhm?: number;
    charge?: number;
    mass?: number;
    /** The average mass, where the isotopes form one envelope. */
    average?: number | null;
    q?: number | null;
    isotopeError?: number | null;
    chlorine?: number;
    bromine?: number;
    sulphur?: number;
    /** Its place in the palette, which the page gives it. */
    hue?: number;
}

export interface Fit {
    centroid: boolean;
    baseline: Curve;
    sum: Curve;
    residual: Curve;
    parts: { row: number; curve: Curve }[];
}

export interface Spectrum {
    centroid: boolean;
    extent: Range | null;
    signal: Curve;
    fit: Fit | null;
}

export interface Fragment {
    series: string;
    number: number;
    charge: number;
    loss: string;
    gain?: string;
    expected: number;
    mz: number;
    intensity: number;
}

export interface Annotation {
    residues: string;
    modified: number[];
    tolerance: number;
    unit: string;
    fragments: Fragment[];
}
