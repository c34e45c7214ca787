/* The panel beside the plots: its tabs, its search and filters, its width, and saving its table. */
import { addHtml, find, part } from './dom';
import { saveOnClick } from './export';
import { field, readShare } from './fields';
import { watcher } from './frame';
import { Table, type Sheet } from './table';
import { change, setTable, shows, tableSetting, view } from './view';

/** In pixels. */
const NARROWEST = { panel: 240, plots: 360 };
const KEY_STEP = 40;

function resize(width: number): void {
    change({ panel: Math.round(Math.max(NARROWEST.panel, Math.min(width, innerWidth - NARROWEST.plots))) });
}

function connectDivider(): void {
    const divider = part('divider');
    divider.addEventListener('pointerdown', ({ pointerId }) => divider.setPointerCapture(pointerId));
    divider.addEventListener('pointermove', ({ pointerId, clientX }) => {
        if (divider.hasPointerCapture(pointerId)) resize(innerWidth - clientX);
    });
    divider.addEventListener('dblclick', () => change({ panel: 0 }));
    divider.addEventListener('keydown', ({ key }) => {
        const step = { ArrowLeft: KEY_STEP, ArrowRight: -KEY_STEP }[key];
        if (step) resize(part('panel').offsetWidth + step);
    });
}

export class Panel {
    private readonly table = new Table(part('table'));
    private readonly tabsChanged = watcher();
    private readonly searchChanged = watcher();
    private readonly search = find('#search', HTMLInputElement);
    private readonly fields = [
        field(
            'matchq',
            () => view.matchq,
            (text) => change({ matchq: readShare(text || '0.01') }),
        ),
        field(
            'featureq',
            () => (view.featureq < 1 ? view.featureq : ''),
            (text) => change({ featureq: readShare(text || '1') }),
        ),
    ];
    private sheet: Sheet | undefined;

    /** `stem` starts the name of a saved table that does not say otherwise. */
    constructor(stem: () => string) {
        connectDivider();
        this.search.addEventListener('input', () =>
            setTable('search', this.sheet?.name ?? '', this.search.value),
        );
        saveOnClick(
            part('table-export'),
            () => `${this.sheet?.stem ?? stem()}-${this.sheet?.title.toLowerCase() ?? ''}.tsv`,
            () => this.table.export(),
        );
    }

    /** Before the plots are drawn, since they get what is left. */
    layOut(): void {
        const isShown = shows('panel');
        part('panel').hidden = part('divider').hidden = !isShown;
        part('panel').style.width = view.panel > 0 ? `${view.panel}px` : '';
    }

    show(offered: Sheet[]): void {
        const sheet = offered.find(({ name }) => name === (view.table || 'findings')) ?? offered[0];
        if (!sheet || !shows('panel')) return;
        this.sheet = sheet;
        if (this.tabsChanged(sheet.name, ...offered.map(({ title }) => title))) this.drawTabs(offered, sheet);
        const query = tableSetting('search', sheet.name);
        if (this.searchChanged(sheet.name, query) && this.search.value !== query) this.search.value = query;
        for (const update of this.fields) update();
        for (const filter of document.querySelectorAll<HTMLElement>('[data-filter]'))
            filter.hidden = !sheet.filters?.includes(filter.dataset.filter ?? '');
        part('table').setAttribute('aria-busy', String(!!sheet.isStale));
        this.table.show(sheet);
        const [shown, all] = [this.table.count, sheet.source.length].map((count) =>
            count.toLocaleString('en'),
        );
        part('count').textContent = shown === all ? (all ?? '') : `${shown} of ${all}`;
    }

    private drawTabs(offered: Sheet[], shown: Sheet): void {
        part('tabs').replaceChildren();
        for (const { name, title } of offered)
            addHtml(
                part('tabs'),
                'button',
                { 'data-table': name, 'aria-pressed': String(name === shown.name) },
                title,
            ).addEventListener('click', () => change({ table: name }));
    }
}
