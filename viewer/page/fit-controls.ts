/* The controls of the spectrum's fit: its kind, its thresholds, and what the ions are taken to be. */
import { find, part, showParts } from './dom';
import { field, readNumber, readShare } from './fields';
import { menu } from './menus';
import type { Session } from './model';
import { leastSnr } from './spectrum-source';
import { change, showLayer, view } from './view';

const CLASSES = ['peptide', 'glycan', 'rna', 'dna', 'organic'];
/** What the field for a repeat unit starts with: polyethylene glycol. */
const FIRST_UNIT = 'C2H4O';

function readCharges(text: string): string {
    if (!/^(\d+( *[-:–] *\d+)?)?$/.test(text)) throw new Error('Write a charge, or a range such as 1:4.');
    return text.replace(/\D+/, ':');
}

function snrAt(slider: HTMLInputElement): number {
    return Number((10 ** Number(slider.value)).toPrecision(2));
}

/** Returns what keeps them up to date. */
export function connectFitting(session: Session): () => void {
    const buttons = document.querySelectorAll<HTMLButtonElement>('[data-fit]');
    const slider = find('#snr-slider', HTMLInputElement);
    /* Peaks and ions each keep a threshold of their own. */
    const thresholds: Record<string, number> = {};
    for (const button of buttons) {
        const fit = button.dataset.fit ?? '';
        button.addEventListener('click', () => {
            thresholds[view.fit] = view.snr;
            /* The mass spectrum needs the map's room. */
            if (fit === 'deconvolve' && !part('map').hidden) showLayer('map', false);
            change({
                fit,
                snr: thresholds[fit] ?? 0,
                peak: 0,
                table: fit === 'none' ? view.table : 'findings',
            });
        });
    }
    slider.addEventListener('input', () => change({ snr: snrAt(slider) }));
    const isClass = (): boolean => CLASSES.includes(view.model);
    const controls = [
        field(
            'snr',
            () => leastSnr(session),
            (text) => change({ snr: readNumber(text || '0') }),
        ),
        field(
            'q',
            () => view.q || session.q,
            (text) => change({ q: text ? readShare(text) : 0 }),
        ),
        field(
            'charge',
            () => view.charge,
            (text) => change({ charge: readCharges(text) }),
        ),
        field(
            'unit',
            () => (isClass() ? '' : view.model),
            (text) => change({ model: text || 'peptide' }),
        ),
        menu(
            'model',
            () => (isClass() ? view.model : ''),
            (model) => change({ model: model || FIRST_UNIT }),
        ),
        menu(
            'adduct',
            () => view.adduct,
            (adduct) => change({ adduct }),
        ),
        menu(
            'method',
            () => view.method,
            (method) => change({ method }),
        ),
    ];
    return () => {
        for (const update of controls) update();
        if (snrAt(slider) !== leastSnr(session))
            slider.value = String(Math.log10(Math.max(leastSnr(session), 1)));
        for (const button of buttons)
            button.setAttribute('aria-pressed', String(button.dataset.fit === view.fit));
        const isOfMolecules = view.fit === 'deconvolve';
        showParts({ fitting: view.fit !== 'none', unit: !isClass(), method: !isOfMolecules });
        showParts({ 'snr-controls': !isOfMolecules, 'layer-menu': !isOfMolecules });
        for (const element of part('fitting').querySelectorAll<HTMLElement>('.of-ions'))
            element.hidden = view.fit !== 'deisotope' && !isOfMolecules;
    };
}
