/* Asking for the open spectrum, its fit, its fragment ions and the spectra that are pinned beside it. */
import { address, askJson, Resource, type Query } from './api';
import { Palette } from './colours';
import type { Dataset } from './dataset';
import { tsv, type Cell } from './export';
import { counted } from './format';
import type { Library } from './library';
import type { Annotation, Finding, Session, Spectrum } from './model';
import { currentMatch } from './navigation';
import { loadPinned, openSpectrumName, pins, type Pin, type PinnedSpectrum } from './pinned';
import { contains } from './ranges';
import { view } from './view';

/** The peaks or ions of one fit. */
export interface Findings {
    url: string;
    kind: string;
    rows: Finding[];
    /** How many there are, and the settings that they were found with. */
    caption: string;
}

export interface ShownSpectrum extends Spectrum {
    findings: Findings | null;
    pinned: PinnedSpectrum[];
}

export function leastSnr(session: Session): number {
    return view.snr || (session.thresholds[view.fit] ?? 0);
}

function describeSettings(session: Session): string {
    const snr = view.fit !== 'deconvolve' && leastSnr(session) > 0 && `S/N ≥ ${leastSnr(session)}`;
    const { model, adduct, charge, method } = view;
    const ofIons = [
        [`q ≤ ${view.q || session.q}`, snr].filter(Boolean).join(', '),
        `${model} model`,
        adduct !== 'H' && (adduct === 'none' ? 'no adduct' : `${adduct} adducts`),
        charge && `charge ${charge}`,
        view.fit === 'deisotope' && method !== 'nnls' && method,
    ];
    return (view.fit === 'pick' ? [snr] : ofIons).filter(Boolean).join(' · ');
}

export class SpectrumSource {
    readonly spectrum = new Resource<ShownSpectrum>();
    readonly annotation = new Resource<Annotation>();
    private listed: Findings | null = null;
    private palette = { subject: '', colours: new Palette() };

    constructor(
        private readonly library: Library,
        private readonly session: Session,
    ) {}

    /** Null while there are none of the kind that is asked for. */
    get findings(): Findings | null {
        const findings = this.spectrum.value?.findings;
        return findings?.kind === view.fit ? findings : null;
    }

    /** What is on show belongs to other settings, or nothing is. */
    get isFitting(): boolean {
        const isWanted = this.fits && !!this.library.current().run.scans[view.scan];
        return isWanted && !this.spectrum.problem && this.findings?.url !== address('findings', this.query());
    }

    /** Molecules have no curves of their own; MoleculeSource asks for them. */
    private get fits(): boolean {
        return view.fit !== 'none' && view.fit !== 'deconvolve';
    }

    describeSettings(): string {
        return describeSettings(this.session);
    }

    query(): Query {
        const { scan, fit, snr, q, method, charge, model, adduct } = view;
        return {
            file: this.library.current().file,
            scan,
            fit,
            ...(this.fits && snr ? { snr } : {}),
            ...(fit === 'deisotope' ? { method } : {}),
            ...(fit === 'deisotope' || fit === 'deconvolve' ? { q: q || null, charge, model, adduct } : {}),
        };
    }

    private others(): Pin[] {
        return pins(this.library).filter(({ name }) => name !== openSpectrumName(this.library.current()));
    }

    private async list(data: Dataset): Promise<Findings> {
        const url = address('findings', this.query());
        if (url === this.listed?.url) return this.listed;
        const [kind, settings] = [view.fit, describeSettings(this.session)];
        const subject = `${openSpectrumName(data)} ${kind}`;
        const rows = await askJson<Finding[]>(url);
        if (subject !== this.palette.subject) this.palette = { subject, colours: new Palette() };
        this.palette.colours.assign(rows);
        const lone = rows.filter(({ charge }) => charge === 0).length;
        const rest = lone ? ` · and ${counted(lone, 'peak')} of unknown charge` : '';
        const caption = `${counted(rows.length - lone, kind === 'pick' ? 'peak' : 'ion')} at ${settings}${rest}`;
        return (this.listed = { url, kind, rows, caption });
    }

    /** The curves name their findings by row, so the two are asked for together. */
    private async load(columns: number): Promise<ShownSpectrum> {
        const [spectrum, findings, pinned] = await Promise.all([
            askJson<Spectrum>(address('spectrum', { ...this.query(), mz: view.mz, columns })),
            this.fits ? this.list(this.library.current()) : null,
            Promise.all(this.others().map((pin) => loadPinned(pin, view.mz, columns))),
        ]);
        return { ...spectrum, findings, pinned };
    }

    /** Call this in every frame. */
    fetch(columns: number): void {
        const { annotation, spectrum } = this;
        const data = this.library.current();
        const match = currentMatch(data);
        if (match)
            annotation.wantJson(
                address('fragments', { file: data.file, scan: view.scan, match: match.position }),
            );
        else annotation.forget();
        const others = this.others().map((pin) => [pin.name, pin.hue, pin.data.run.reading]);
        const question = JSON.stringify([this.query(), view.mz, columns, others]);
        if (data.run.scans[view.scan])
            spectrum.want(openSpectrumName(data), question, () => this.load(columns));
        else spectrum.forget();
    }

    /** Every point in the range, not only those on the screen. */
    async table(): Promise<Blob> {
        const { mz: range, scan } = view;
        const { name } = this.library.current();
        const { signal, fit, pinned } = await this.load(0);
        const fitted = fit?.sum.x.length ? [fit.baseline, fit.sum, fit.residual] : [];
        const rows = ({ x, y }: Spectrum['signal'], more: (i: number) => Cell[]): Cell[][] =>
            x.flatMap((mz, i) => (!range || contains(range, mz) ? [[mz, y[i] ?? null, ...more(i)]] : []));
        return tsv(
            [
                'mz',
                'intensity',
                ...(fitted.length ? ['baseline', 'fit', 'residual'] : []),
                ...(pinned.length ? ['run', 'scan'] : []),
            ],
            [
                ...rows(signal, (i) => [
                    ...fitted.map(({ y }) => y[i] ?? null),
                    ...(pinned.length ? [name, scan] : []),
                ]),
                ...pinned.flatMap((one) =>
                    rows(one.signal, () => [...fitted.map(() => null), one.data.name, one.scan.index]),
                ),
            ],
        );
    }
}
