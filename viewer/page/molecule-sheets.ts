/* The tables of a spectrum's molecules, and of one molecule's charge states. */
import { amount, qValue } from './format';
import { colourOfMolecule, whyNone } from './masses';
import {
    selectMolecule,
    zoomToMolecule,
    type ChargeState,
    type Molecule,
    type MoleculeSource,
} from './molecule-source';
import { padded } from './ranges';
import { fixed, listing } from './sheets';
import type { Sheet } from './table';
import { change, view } from './view';

const NO_MOLECULES: Molecule[] = [];

/** 11;12;13;15 becomes 11–13, 15. */
function briefCharges(list: string): string {
    const charges = list.split(';').map(Number);
    return charges
        .map((charge, i) => {
            const [follows, leads] = [charges[i - 1] === charge - 1, charges[i + 1] === charge + 1];
            return follows ? (leads ? '' : `–${charge}`) : `${i ? ', ' : ''}${charge}`;
        })
        .join('');
}

function moleculeSheet({ molecules, selected }: MoleculeSource): Sheet {
    const rows = molecules.value?.rows ?? NO_MOLECULES;
    const table = listing(rows, zoomToMolecule, [
        ['mass', 'Mono. (Da)', (one) => (one.resolved ? one.mass : null), fixed(3)],
        ['average_mass', 'Average (Da)', (one) => one.average, fixed(1)],
        ['intensity', 'Intensity', (one) => one.intensity, amount],
        ['q_value', 'q', (one) => one.q, qValue],
        ['form', 'Form', (one) => one.form],
        ['charges', 'Charges', (one) => one.states.map(({ charge }) => Math.abs(charge)).join(';')],
        ['form_of', 'M (Da)', (one) => rows.find(({ mass }) => mass === one.base)?.label],
        ['isotope_error', 'Isotope error', (one) => one.isotopeError, fixed(3)],
        ['snr', 'S/N', (one) => one.snr, fixed(1)],
    ]);
    const first = table.columns.find(({ isEmpty }) => !isEmpty);
    return {
        ...table,
        name: 'findings',
        title: 'Molecules',
        selected: selected ? rows.indexOf(selected) : -1,
        empty: molecules.value ? whyNone(molecules.value) : molecules.problem || 'Deconvolving…',
        columns: table.columns.map((column) => ({
            ...column,
            brief: column.name === 'charges' ? briefCharges : undefined,
            colour: column === first ? colourOfMolecule : undefined,
        })),
    };
}

function chargeSheet(molecule: Molecule): Sheet {
    const open = (state: ChargeState): void => {
        selectMolecule(molecule, state);
        change({ mz: padded(state.span, 0.5), gain: 1 });
    };
    return {
        name: 'charges',
        title: 'Charges',
        selected: molecule.states.findIndex(({ mz }) => mz === view.peak),
        empty: '',
        ...listing(molecule.states, open, [
            ['charge', 'z', (state) => state.charge, String],
            ['top_mz', 'Top m/z', (state) => state.mz, fixed(4)],
            ['intensity', 'Intensity', (state) => state.intensity, amount],
            ['average_mass', 'Of average mass (Da)', () => molecule.average, fixed(1)],
        ]),
    };
}

export function moleculeSheets(source: MoleculeSource): Sheet[] {
    if (!source.isWanted) return [];
    const stem = source.library.current().stemOfScan(view.scan);
    return [moleculeSheet(source), ...(source.selected ? [chargeSheet(source.selected)] : [])].map(
        (sheet) => ({
            ...sheet,
            stem,
        }),
    );
}
