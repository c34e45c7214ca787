/* One file as far as the server has read it, with its features and identifications. */
import { address, askJson, explain } from './api';
import { redraw, track } from './frame';
import type { Feature, FileEntry, Match, Range, RunState, Scan } from './model';
import { extent, nearest, padded } from './ranges';

const POLL_MS = 250;
/** How far a search engine's rounding, or its choice of isotope, moves a precursor. */
const SAME_TIME = 0.5;
const SAME_PRECURSOR = 1.1;
const SAME_VOLTAGE = 0.01;
const MOST_Q_VALUE = 0.01;

export interface LinkedMatch extends Match {
    position: number;
    scan: Scan | undefined;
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
    times: Range | null = null;
    masses: Range | null = null;

    constructor(
        readonly file: number,
        readonly entry: FileEntry,
    ) {
        track(
            this.load().catch((failure: unknown) => {
                this.run = { ...this.run, reading: false, problem: explain(failure) };
            }),
        );
    }

    get hasMap(): boolean {
        return this.times !== null && this.masses !== null;
    }

    /** A search gives nearly every scan a best match; few of those identify it. */
    isIdentified(scan: Scan): boolean {
        const match = this.best.get(scan.index);
        return !!match && !match.decoy && (match.q ?? 0) <= MOST_Q_VALUE;
    }

    /** The channel that the feature can be seen in: `preferred`, unless only another one fits. */
    channelOf({ charge, faims }: Feature, preferred: number): number {
        const fitting = this.run.kinds.map(
            (kind) =>
                kind.sign * charge >= 0 &&
                (faims === null || kind.faims === null || Math.abs(faims - kind.faims) < SAME_VOLTAGE),
        );
        return fitting[preferred] || !fitting.includes(true) ? preferred : fitting.indexOf(true);
    }

    private async load(): Promise<void> {
        const file = this.file;
        const [features, matches] = await Promise.all([
            askJson<Feature[]>(address('features', { file })),
            askJson<Match[]>(address('matches', { file })),
        ]);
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
    }

    private measure(): void {
        const { features, run } = this;
        this.hasPrecursors = run.scans.some((scan) => scan.precursor);
        const times = extent([
            ...run.scans.map((scan) => scan.rt),
            ...features.flatMap(({ rt, start, end }) => [rt, start, end]),
        ]);
        const masses = extent([
            ...(run.mz ?? []),
            ...run.scans.map((scan) => scan.precursor),
            ...features.flatMap(({ mz, span }) => [mz, mz + (span ?? 0)]),
        ]);
        this.times =
            times && (times[0] < times[1] || features.length)
                ? padded(times, 0.01, times[0] < times[1] ? 0 : 1)
                : null;
        this.masses = masses && padded(masses, 0.01, 1);
    }

    /** By native id; else by time and precursor; else by position, if the precursor agrees. */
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
            const scan = agrees(named)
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
