/* A table of any length that can be sorted and searched: only the rows in sight are elements. */
import { explain } from './api';
import { addHtml } from './dom';
import { tsv, tsvOfLines, type Cell } from './export';
import { counted, naturally } from './format';
import { redraw, watcher } from './frame';
import { searchFor } from './search';
import { setTable, tableSetting } from './view';

export interface Column {
    /** In the address and in exports. */
    name: string;
    heading: string;
    /** For numbers. A column without it holds text. */
    format?: (value: number) => string;
    value(row: number): Cell;
    /** For texts that are shown shorter than they are. */
    brief?: (text: string) => string;
    colour?: (row: number) => string;
    /** No row fills it, so it is only in exports. */
    isEmpty?: boolean;
}

export interface Sheet {
    name: string;
    title: string;
    /** The list behind the rows; the order is kept while this stays the same. */
    source: readonly unknown[];
    columns: Column[];
    selected: number;
    /** The first row within the plot. An unsorted table without a selection follows it. */
    inSight?: number;
    empty: string;
    open(row: number): void;

    /** The controls of the panel that apply to it, the rows that they leave, and what that depends on. */
    filters?: string[];
    keeps?: (row: number) => boolean;
    filterState?: string;
    /** The order until another is chosen, if not that of the list. */
    sort?: string;
    /** A class for the row's element. */
    look?: (row: number) => string;
    /** Its rows belong to settings that have changed since. */
    isStale?: boolean;
    /** The start of its file's name, if that is not the run's. */
    stem?: string;
    /** The header and a line for each row, where the file is to hold more than the columns on show. */
    lines?: () => Promise<string[]>;
}

const ROW_PIXELS = 22;
const SPARE_ROWS = 6;

/** What is unknown comes last, in either direction. */
function sorted(sheet: Sheet, sort: string): number[] {
    const order = sheet.source.map((_, row) => row);
    const column = sheet.columns.find(({ name }) => name === sort.replace(/^-/, ''));
    if (!column) return order;
    const sign = sort.startsWith('-') ? -1 : 1;
    const values = order.map((row) => column.value(row));
    return order.sort((i, j) => {
        const [a = null, b = null] = [values[i], values[j]];
        if (a === null || b === null) return Number(a === null) - Number(b === null);
        return (
            sign * (typeof a === 'number' && typeof b === 'number' ? a - b : naturally(String(a), String(b)))
        );
    });
}

export class Table {
    private sheet: Sheet | null = null;
    /** All rows, and those of them that the filters and the search leave. */
    private all: number[] = [];
    private order: number[] = [];
    private whyEmpty = '';
    private readonly refiltered = watcher();
    private readonly reordered = watcher();
    private readonly reselected = watcher();
    private readonly changed = watcher();
    private readonly moved = watcher();
    private readonly reheaded = watcher();
    private readonly head: HTMLElement;
    private readonly body: HTMLElement;
    private readonly note: HTMLElement;

    constructor(private readonly host: HTMLElement) {
        const table = addHtml(host, 'table');
        this.head = addHtml(addHtml(table, 'thead'), 'tr');
        this.body = addHtml(table, 'tbody');
        this.note = addHtml(host, 'p');
        host.addEventListener('scroll', redraw);
        host.addEventListener('keydown', (event) => {
            const step = { ArrowUp: -1, ArrowDown: 1 }[event.key];
            const row = step && this.order[this.order.indexOf(this.sheet?.selected ?? -1) + step];
            if (row === undefined) return;
            event.preventDefault();
            this.sheet?.open(row);
        });
        /* Not `click`: rows are replaced while a file is being read, and may not last until the release. */
        this.body.addEventListener('pointerdown', ({ target, button }) => {
            const row = target instanceof Element ? target.closest('tr')?.dataset.row : undefined;
            if (row !== undefined && button === 0) this.sheet?.open(Number(row));
        });
        this.body.addEventListener('pointerup', () => host.focus());
    }

    get count(): number {
        return this.order.length;
    }

    async export(): Promise<Blob> {
        const { order, sheet } = this;
        const [columns, lines] = [sheet?.columns ?? [], await sheet?.lines?.()];
        if (lines) return tsvOfLines([0, ...order.map((row) => row + 1)].map((line) => lines[line] ?? ''));
        return tsv(
            columns.map(({ name }) => name),
            order.map((row) => columns.map((column) => column.value(row))),
        );
    }

    private filter(sheet: Sheet, query: string): void {
        const kept = this.all.filter((row) => sheet.keeps?.(row) ?? true);
        try {
            const isFound = searchFor(query, sheet.columns);
            this.order = kept.filter(isFound);
            const hidden = this.order.length ? 0 : this.all.filter(isFound).length;
            this.whyEmpty = hidden
                ? `The filters hide ${counted(hidden, 'row')}${query && ' that the search finds'}.`
                : 'The search finds no row.';
        } catch (failure) {
            [this.order, this.whyEmpty] = [[], explain(failure)];
        }
    }

    show(whole: Sheet): void {
        const { host } = this;
        this.sheet = whole;
        const sheet = { ...whole, columns: whole.columns.filter(({ isEmpty }) => !isEmpty) };
        const [sort, query] = [
            tableSetting('sort', sheet.name) || (sheet.sort ?? ''),
            tableSetting('search', sheet.name),
        ];
        if (this.reordered(sheet.source, sort)) this.all = sorted(sheet, sort);
        if (this.refiltered(this.all, query, sheet.filterState)) this.filter(whole, query);
        const reheaded = this.reheaded(sheet.name, sheet.columns.map(({ name }) => name).join(), sort, query);
        if (reheaded) this.drawHead(sheet, sort);
        this.note.textContent = this.order.length ? '' : sheet.source.length ? this.whyEmpty : sheet.empty;
        let top = reheaded ? 0 : host.scrollTop;
        const { inSight = -1, selected } = sheet;
        if (this.moved(sheet.name, inSight) && inSight >= 0 && selected < 0 && !sort && !query)
            top = inSight * ROW_PIXELS;
        if (this.reselected(sheet.name, selected) && this.order.includes(selected)) {
            const place = this.order.indexOf(sheet.selected) * ROW_PIXELS;
            if (place < top || place > top + host.clientHeight - 3 * ROW_PIXELS)
                top = Math.max(0, place - host.clientHeight / 2);
        }
        top = Math.min(top, this.order.length * ROW_PIXELS);
        const first = Math.max(0, Math.floor(top / ROW_PIXELS) - SPARE_ROWS);
        const count = Math.ceil(host.clientHeight / ROW_PIXELS) + 2 * SPARE_ROWS;
        if (this.changed(this.order, sheet.selected, first, count)) this.drawRows(sheet, first, count);
        if (top !== host.scrollTop) host.scrollTop = top;
    }

    private drawHead({ name: table, columns }: Sheet, sort: string): void {
        this.head.replaceChildren();
        for (const { name, heading, format } of columns) {
            const direction = sort === name ? 'ascending' : sort === `-${name}` ? 'descending' : 'none';
            const cell = addHtml(this.head, 'th', {
                'aria-sort': direction,
                class: format ? 'number' : 'text',
            });
            addHtml(cell, 'button', { 'data-sort': name }, heading).addEventListener('click', () =>
                setTable('sort', table, sort === name ? `-${name}` : name),
            );
        }
    }

    private drawRows({ columns, selected, look }: Sheet, first: number, count: number): void {
        const addRow = (rows: number): HTMLElement => {
            const line = addHtml(this.body, 'tr');
            line.style.height = `${Math.max(0, rows) * ROW_PIXELS}px`;
            return line;
        };
        this.body.replaceChildren();
        addRow(first);
        for (const row of this.order.slice(first, first + count)) {
            const line = addRow(1);
            line.className = look?.(row) ?? '';
            line.dataset.row = String(row);
            line.setAttribute('aria-selected', String(row === selected));
            for (const column of columns) {
                const value = column.value(row);
                const text =
                    typeof value === 'number' && column.format ? column.format(value) : String(value ?? '');
                const cell = addHtml(
                    line,
                    'td',
                    column.format ? {} : { class: 'text', title: text },
                    column.brief?.(text) ?? text,
                );
                if (column.colour) cell.style.boxShadow = `inset 4px 0 ${column.colour(row)}`;
            }
        }
        addRow(this.order.length - first - count);
    }
}
