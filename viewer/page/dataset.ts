/* One file as far as the server has read it, with its features and identifications. */
import { address, askJson, explain } from './api';
import { naturally, qValue, shortPeptide } from './format';
import { redraw, track } from './frame';
import type { Curve, Feature, FileEntry, Kind, Match, Range, RunState, Scan } from './model';
import { extent, nearest, padded } from './ranges';
import { view } from './view';

const POLL_MS = 250;
/** How far a search engine's rounding, or its choice of isotope, moves a precursor. */
const SAME_TIME = 0.5;
const SAME_PRECURSOR = 1.1;
const SAME_VOLTAGE = 0.01;

export interface LinkedMatch extends Match {
    position: number;
    scan: Scan | undefined;
}

/** What is unknown agrees with anything. */
function agree(a: Kind, b: Kind): boolean {
    return (
        a.sign * b.sign >= 0 &&
        (a.faims === null || b.faims === null || Math.abs(a.faims - b.faims) < SAME_VOLTAGE)
    );
}

/** The best of its spectrum, and within the q-value or, without one, passed by the program that found it. */
export function passes({ rank, q, rejected }: Match): boolean {
    return rank === 1 && (q === null ? !rejected : q <= view.matchq);
}

export function isWithinQ({ q }: Feature): boolean {
    return (q ?? 0) <= view.featureq;
}

export class Dataset {
    run: RunState = {
        reading: true,
        progress: 0,
        problem: '',
        mz: null,
        channels: [],
        kinds: [],
        chromatograms: [],
        spans: [],
        scans: [],
    };
    features: Feature[] = [];
    /** The same, strongest first. */
    strongest: Feature[] = [];
    matches: LinkedMatch[] = [];
    /** The best match of each scan that has one, and how many matches fit no scan. */
    best = new Map<number, LinkedMatch>();
    unplaced = 0;
    hasPrecursors = false;
    /** The scans in the order of the plate, if they are its spots. Their folders come as A1, A10, A2. */
    spots: Scan[] | null = null;
    times: Range | null = null;
    masses: Range | null = null;
    /** From measured to aligned time; empty if the features were not aligned. */
    warp: Curve = { x: [], y: [] };
    /** For extracted ions, by channel. */
    tolerances: string[] = [];
    readonly loaded: Promise<void>;

    constructor(
        readonly file: number,
        readonly entry: FileEntry,
        /** Tells it from the other files. */
        readonly name: string,
    ) {
        this.loaded = this.load().catch((failure: unknown) => {
            this.run = { ...this.run, reading: false, problem: this.run.problem || explain(failure) };
        });
        track(this.loaded);
    }

    /** The start of the names of saved files. */
    get stem(): string {
        return this.name.replace(/\.\w+(\.(gz|zst))?$/, '');
    }

    stemOfScan(index: number): string {
        return this.run.scans.length > 1 ? `${this.stem}-${index}` : this.stem;
    }

    get hasMap(): boolean {
        return this.times !== null && this.masses !== null;
    }

    /** A search gives nearly every scan a best match; few of those identify it. */
    isIdentified(scan: Scan): boolean {
        const match = this.best.get(scan.index);
        return !!match && !match.decoy && passes(match);
    }

    describeMatch(match: Match): string {
        const remarks = match.decoy
            ? ['decoy']
            : [match.q !== null && `q ${qValue(match.q)}`, !passes(match) && 'rejected'].filter(Boolean);
        return shortPeptide(match.peptide) + (remarks.length ? ` (${remarks.join(', ')})` : '');
    }

    /** `preferred`, unless only another one fits; -1 if none does. */
    private channelOfKind(kind: Kind, preferred: number): number {
        const own = this.run.kinds[preferred];
        return own && agree(own, kind) ? preferred : this.run.kinds.findIndex((other) => agree(other, kind));
    }

    /** The channel that the feature can be seen in; `preferred` if there is none. */
    channelOf({ charge, faims }: Feature, preferred: number): number {
        const channel = this.channelOfKind({ sign: Math.sign(charge), faims }, preferred);
        return channel < 0 ? preferred : channel;
    }

    /** Of a tandem scan: the channel that its precursor was chosen from, or -1. */
    channelOfScan(scan: Scan, preferred: number): number {
        return scan.channel < 0 ? this.channelOfKind(scan.kind, preferred) : scan.channel;
    }

    /** The channel that stands for one of another run, or -1. */
    channelLike(other: Dataset, channel: number): number {
        const [name, kind] = [other.run.channels[channel], other.run.kinds[channel]];
        if (other === this) return channel;
        return name && kind ? this.channelOfKind(kind, this.run.channels.indexOf(name)) : -1;
    }

    private async measureTolerances(): Promise<void> {
        this.tolerances = await Promise.all(
            this.run.channels.map(async (_, channel) => {
                const url = address('tolerance', { file: this.file, channel });
                const { value, unit } = await askJson<{ value: number; unit: string }>(url);
                return `${value}${unit}`;
            }),
        );
    }

    private async load(): Promise<void> {
        const file = this.file;
        const [features, matches, warp] = await Promise.all([
            askJson<Feature[]>(address('features', { file })),
            askJson<Match[]>(address('matches', { file })),
            askJson<Curve>(address('warp', { file })),
        ]);
        this.warp = warp;
        this.features = features;
        this.strongest = [...features].sort((a, b) => b.intensity - a.intensity);
        for (;;) {
            const next = await askJson<RunState>(address('run', { file, from: this.run.scans.length }));
            this.run = { ...next, scans: this.run.scans.concat(next.scans) };
            this.measure();
            if (!next.reading) break;
            redraw();
            await new Promise((resolve) =>
                setTimeout(resolve, this.run.scans.length ? POLL_MS : POLL_MS / 10),
            );
        }
        this.link(matches);
        if (this.hasMap) await this.measureTolerances();
    }

    private measure(): void {
        const { features, run } = this;
        this.hasPrecursors = run.scans.some((scan) => scan.precursor);
        const isPlate = run.scans.every(({ rt, title }) => rt === null && /^[A-Z]{1,2}\d+$/.test(title));
        this.spots = isPlate ? [...run.scans].sort((a, b) => naturally(a.title, b.title)) : null;
        const times = extent([
            ...run.scans.map((scan) => scan.rt),
            ...features.flatMap(({ rt, start, end }) => [rt, start, end]),
        ]);
        const masses = extent([
            ...(run.mz ?? []),
            ...run.scans.map((scan) => scan.precursor),
            ...features.flatMap(({ mz, span, expectedSpan }) => [mz, mz + (span ?? expectedSpan ?? 0)]),
        ]);
        this.times =
            times && (times[0] < times[1] || features.length)
                ? padded(times, 0.01, times[0] < times[1] ? 0 : 1)
                : null;
        this.masses = masses && padded(masses, 0.01, 1);
    }

    /** By native id, if the precursor or the time agrees; else by time and precursor; else by position, if the precursor agrees. */
    private link(matches: Match[]): void {
        const tandem = this.run.scans.filter((scan) => scan.level > 1);
        const byName = new Map(
            tandem.flatMap((scan) => [
                [scan.title, scan],
                [scan.id, scan],
            ]),
        );
        byName.delete('');
        const bySecond: Record<number, Scan[] | undefined> = {};
        for (const scan of tandem) if (scan.rt !== null) (bySecond[Math.round(scan.rt)] ??= []).push(scan);
        const around = (rt: number | null): Scan[] =>
            rt === null ? [] : [-1, 0, 1].flatMap((step) => bySecond[Math.round(rt) + step] ?? []);
        this.matches = matches.map((match, position) => {
            const agrees = (scan?: Scan): boolean =>
                !!scan &&
                (match.mz === null || Math.abs((scan.precursor ?? NaN) - match.mz) < SAME_PRECURSOR);
            const delay = (scan: Scan): number =>
                agrees(scan) ? Math.abs((scan.rt ?? NaN) - (match.rt ?? NaN)) : Infinity;
            const [named, placed] = [byName.get(match.id), this.run.scans[match.spectrum]];
            const isAtItsTime = Math.abs((named?.rt ?? NaN) - (match.rt ?? NaN)) < SAME_TIME;
            const scan =
                agrees(named) || isAtItsTime
                    ? named
                    : (nearest(around(match.rt), delay, SAME_TIME) ??
                      (match.mz !== null && agrees(placed) ? placed : undefined));
            return { ...match, position, scan };
        });
        this.unplaced = this.entry.spectra ? this.matches.filter((match) => !match.scan).length : 0;
        for (const match of this.matches)
            if (match.scan && !this.best.has(match.scan.index)) this.best.set(match.scan.index, match);
    }
}
