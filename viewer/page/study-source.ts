/* Asking for what a folder of quantities holds: its proteins, the selected one's peptides and ions, and an ion's
 * traces. Lists of intensities, origins and traces have an entry for each sample. */
import { address, askJson, Resource, type Query } from './api';
import type { Attributes } from './dom';
import type { Library } from './library';
import type { Curve, Range } from './model';
import { showProblem } from './problems';
import { shows, view } from './view';

export type Intensities = (number | null)[];

export interface Protein {
    group: string;
    proteins: string;
    genes: string;
    q: number | null;
    peptides: number;
    intensities: Intensities;
}

export interface Peptide {
    row: number;
    peptide: string;
    protein: number | null;
    proteins: string;
    q: number | null;
    unique: boolean;
    intensities: Intensities;
}

export interface Ion {
    row: number;
    mz: number;
    charge: number;
    rt: number;
    peptide: string;
    fraction: string;
    intensities: Intensities;
    /** Places in the study's list. */
    origins: number[];
}

export interface Study {
    samples: string[];
    origins: string[];
    problems: string[];
    peptideCount: number;
    ionCount: number;
    proteins: Protein[];
}

export interface Selection {
    protein: number | null;
    peptide: Peptide | null;
    ion: Ion | null;
    /** All of the protein. */
    peptides: Peptide[];
}

/** An ion in one sample. The last five come once its run has been read. */
export interface Trace {
    run: string;
    file: number | null;
    /** Of a transferred or re-measured value. */
    q: number | null;
    mz: number | null;
    /** Where it was measured or looked for: on the aligned time, and on the run's own. */
    place: Range | null;
    measuredPlace: Range | null;
    aligned: boolean;
    /** Null unless the run is being read. */
    progress: number | null;
    problem: string;
    isotopes?: Curve[];
    /** From aligned to measured time. */
    measured?: Curve;
    channel?: number;
    tolerance?: number;
    unit?: string;
}

export interface Traces {
    ion: Ion;
    usual: Range;
    samples: Trace[];
}

const POLL_MS = 400;

/** A symbol for each way that a value comes about. */
export const ORIGINS: Record<string, { name: string; symbol: Attributes } | undefined> = {
    identified: { name: 'identified', symbol: { d: 'M-4,0a4,4 0 1 0 8,0a4,4 0 1 0 -8,0', fill: '#0072b2' } },
    linked: { name: 'linked', symbol: { d: 'M-4,-4h8v8h-8z', fill: '#009e73' } },
    remeasured: { name: 're-measured', symbol: { d: 'M0,-5l5,9h-10z', fill: '#d55e00' } },
};

/** Its first member, and how many more it has. */
export function proteinName({ proteins, genes }: Protein): string {
    const [first = '', ...more] = proteins.split(';');
    return first + (more.length ? ` and ${more.length} more` : '') + (genes && ` (${genes})`);
}

export class StudySource {
    readonly study = new Resource<Study>();
    readonly selection = new Resource<Selection>();
    readonly peptides = new Resource<Peptide[]>();
    readonly ions = new Resource<Ion[]>();
    readonly traces = new Resource<Traces>();
    private polls = 0;

    constructor(readonly library: Library) {}

    get isWanted(): boolean {
        return this.library.current().entry.study;
    }

    get protein(): Protein | undefined {
        return this.study.value?.proteins[this.selection.value?.protein ?? -1];
    }

    /** As the table of origins has it; '' for a missing value. */
    originOf(ion: Ion, sample: number): string {
        return this.study.value?.origins[ion.origins[sample] ?? -1] ?? '';
    }

    /** What the tables of peptides and ions are narrowed to. */
    scope(table: string): { protein?: number; peptide?: number } {
        const { protein, peptide } = view;
        return !shows('selection') ? {} : table === 'ions' ? { protein, peptide } : { protein };
    }

    private url(route: string, query: Query = {}): string {
        return address(route, { file: this.library.current().file, ...query });
    }

    private async loadTraces(url: string, ion: Ion): Promise<Traces> {
        const traces = await askJson<Omit<Traces, 'ion'>>(url);
        if (traces.samples.some(({ progress }) => progress !== null)) {
            await new Promise((resolve) => setTimeout(resolve, this.traces.value ? POLL_MS : 0));
            this.polls++;
        }
        return { ...traces, ion };
    }

    /** Call this in every frame. A long list is asked for only when its table is open. */
    fetch(): void {
        const { study, selection, traces } = this;
        showProblem('study', this.isWanted ? study.problem || (study.value?.problems.join('\n') ?? '') : '');
        if (!this.isWanted) return;
        study.wantJson(this.url('study'));
        const { protein, peptide, ion: row } = view;
        selection.wantJson(this.url('selection', { protein, peptide, ion: row }), 'selection');
        const table = study.value?.peptideCount === 0 ? 'ions' : view.table;
        if (table === 'peptides' || table === 'ions')
            this[table].wantJson(this.url(table, this.scope(table)));
        const ion = selection.value?.ion;
        const url = this.url('traces', { ion: ion?.row ?? -1, rt: view.span, reach: view.tolerance });
        if (ion) traces.want(String(ion.row), `${url} ${this.polls}`, () => this.loadTraces(url, ion));
        else traces.forget();
    }
}
