/* What the server sends. Times are seconds, and null means unknown. */

export type Range = readonly [low: number, high: number];

export interface Curve {
    x: number[];
    y: number[];
}

/** A run with the features and identifications that belong to it; any of the three may be missing. */
export interface FileEntry {
    name: string;
    spectra: boolean;
    features: string | null;
    matches: string | null;
}

/** The usual least signal-to-noise ratio of each kind of fit. */
export type Thresholds = Partial<Record<string, number>>;

export interface Scan {
    index: number;
    id: string;
    title: string;
    level: number;
    rt: number | null;
    /** Which kind of survey scan it is; -1 if it has no place on the map. */
    channel: number;
    points: number;
    total: number;
    precursor: number | null;
    charge: number;
}

export interface RunState {
    reading: boolean;
    progress: number;
    problem: string;
    mz: Range | null;
    channels: string[];
    /** Of each channel: the sign of its ions, or 0, and its FAIMS voltage. */
    kinds: { sign: number; faims: number | null }[];
    chromatograms: string[];
    scans: Scan[];
}

export interface Feature {
    id: string;
    mz: number;
    span: number | null;
    faims: number | null;
    charge: number;
    rt: number;
    start: number | null;
    end: number | null;
    intensity: number;
    quality: number | null;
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
    decoy: boolean;
}

/** A picked peak or an ion. `span` is where it has signal. */
export interface Finding {
    mz: number;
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
