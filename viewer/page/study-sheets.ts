/* The tables of a folder of quantities: proteins, peptides, ions, and one ion's values. */
import { amount, counted, qValue, shortPeptide } from './format';
import { part } from './dom';
import { fixed, listing, type Field } from './sheets';
import {
    ORIGINS,
    proteinName,
    type Intensities,
    type Ion,
    type Peptide,
    type Study,
    type StudySource,
    type Trace,
} from './study-source';
import type { Sheet } from './table';
import { openInRun } from './traces';
import { change, view } from './view';

const NOTHING = { peptides: [] as Peptide[], ions: [] as Ion[], values: [] as Trace[] };

/** A sample without any value keeps its column. */
function withSamples<T extends { intensities: Intensities }>(
    { samples }: Study,
    rows: readonly T[],
    open: (item: T) => void,
    before: Field<T>[],
    after: Field<T>[],
): Pick<Sheet, 'source' | 'columns' | 'open'> {
    const fields = samples.map((name, i): Field<T> => [name, name, (item) => item.intensities[i], amount]);
    const table = listing(rows, open, [...before, ...fields, ...after]);
    for (const column of table.columns.slice(before.length, before.length + fields.length))
        column.isEmpty = false;
    return table;
}

function proteinSheet(source: StudySource, study: Study): Sheet {
    return {
        name: 'proteins',
        title: 'Proteins',
        selected: source.selection.value?.protein ?? -1,
        empty: 'No protein group was quantified.',
        ...withSamples(
            study,
            study.proteins,
            (protein) =>
                change({ protein: study.proteins.indexOf(protein), peptide: -1, ion: -1, span: null }),
            [
                ['proteins', 'Proteins', (one) => one.proteins],
                ['genes', 'Genes', (one) => one.genes],
            ],
            [
                ['peptides', 'Peptides', (one) => one.peptides, String],
                ['q_value', 'q', (one) => one.q, qValue],
                ['protein_group', 'Group', (one) => one.group],
            ],
        ),
    };
}

function peptideSheet({ peptides, selection }: StudySource, study: Study): Sheet {
    const rows = peptides.value ?? NOTHING.peptides;
    return {
        name: 'peptides',
        title: 'Peptides',
        selected: rows.findIndex(({ row }) => row === selection.value?.peptide?.row),
        empty: peptides.value ? 'No peptide was quantified.' : peptides.problem || 'Loading…',
        filters: view.protein < 0 ? [] : ['selection'],
        ...withSamples(
            study,
            rows,
            ({ row, protein }) =>
                change({
                    protein: view.protein < 0 ? -1 : (protein ?? -1),
                    peptide: row,
                    ion: -1,
                    span: null,
                }),
            [['peptide', 'Peptide', (one) => one.peptide]],
            [
                ['q_value', 'q', (one) => one.q, qValue],
                ['unique', 'Unique', (one) => Number(one.unique), (unique) => (unique ? 'yes' : 'no')],
                ['proteins', 'Proteins', (one) => one.proteins],
            ],
        ),
    };
}

function ionSheet(source: StudySource, study: Study): Sheet {
    const rows = source.ions.value ?? NOTHING.ions;
    const count = (origin: string, heading: string): Field<Ion> => [
        origin,
        heading,
        (ion) => ion.origins.filter((_, i) => source.originOf(ion, i) === origin).length,
        String,
    ];
    return {
        name: 'ions',
        title: 'Ions',
        selected: rows.findIndex(({ row }) => row === source.selection.value?.ion?.row),
        empty: source.ions.value ? 'No ion was quantified.' : source.ions.problem || 'Loading…',
        filters: view.protein < 0 && view.peptide < 0 ? [] : ['selection'],
        ...withSamples(
            study,
            rows,
            ({ row }) => change({ ion: row, span: null }),
            [
                ['mz', 'm/z', (ion) => ion.mz, fixed(4)],
                ['charge', 'z', (ion) => ion.charge || null, String],
                ['rt', 'Time (s)', (ion) => ion.rt, fixed(1)],
            ],
            [
                ['peptide', 'Peptide', (ion) => ion.peptide],
                ['fraction', 'Fraction', (ion) => ion.fraction],
                count('identified', 'Identified'),
                count('linked', 'Linked'),
                count('remeasured', 'Re-measured'),
            ],
        ),
    };
}

function valueSheet(source: StudySource, { samples }: Study): Sheet {
    const { ion, samples: rows = NOTHING.values } = source.traces.value ?? {};
    const origin = (trace: Trace): string => (ion ? source.originOf(ion, rows.indexOf(trace)) : '');
    return {
        name: 'values',
        title: 'Values',
        stem: `${source.library.current().stem}-${ion?.peptide ?? ''}-${ion?.mz.toFixed(4) ?? ''}`,
        selected: -1,
        empty:
            source.traces.problem ||
            (source.selection.value?.ion === null ? 'No ion is selected.' : 'Loading…'),
        ...listing(rows, (trace) => openInRun(source.library, trace), [
            ['sample', 'Sample', (trace) => samples[rows.indexOf(trace)]],
            ['intensity', 'Intensity', (trace) => ion?.intensities[rows.indexOf(trace)], amount],
            ['origin', 'Origin', (trace) => ORIGINS[origin(trace)]?.name ?? (origin(trace) || 'missing')],
            ['q_value', 'q', (trace) => trace.q, qValue],
            ['mz', 'm/z', (trace) => trace.mz, fixed(4)],
            ['rt_start', 'Start (s)', (trace) => trace.measuredPlace?.[0], fixed(1)],
            ['rt_end', 'End (s)', (trace) => trace.measuredPlace?.[1], fixed(1)],
            ['run', 'Run', (trace) => trace.run],
        ]),
    };
}

export function studySheets(source: StudySource): Sheet[] {
    const study = source.study.value;
    if (!source.isWanted || !study) return [];
    const { samples, proteins, peptideCount, ionCount } = study;
    part('status').textContent = [
        counted(samples.length, 'sample'),
        counted(proteins.length, 'protein group'),
        counted(peptideCount, 'peptide'),
        counted(ionCount, 'ion'),
    ].join(' · ');
    const [protein, peptide] = [study.proteins[view.protein], source.selection.value?.peptide];
    const isOfPeptide = view.table === 'ions' && view.peptide >= 0 && peptide;
    part('scope').textContent = isOfPeptide
        ? shortPeptide(peptide.peptide)
        : protein
          ? proteinName(protein)
          : '';
    return [...(peptideCount ? [proteinSheet, peptideSheet] : []), ionSheet, valueSheet].map((sheet) =>
        sheet(source, study),
    );
}
