/* A sortable table of any length: only the rows in sight are elements. */
import { addHtml } from './dom';
import { tsv, type Cell } from './export';
import { redraw, watcher } from './frame';
import { change, view } from './view';

export interface Column {
    /** In the address and in exports. */
    name: string;
    heading: string;
    /** For numbers. A column without it holds text. */
    format?: (value: number) => string;
    value(row: number): Cell;
    colour?: (row: number) => string;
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
}

const ROW_PIXELS = 22;
const SPARE_ROWS = 6;

/** What is unknown comes last, in either direction. */
function sorted(sheet: Sheet): number[] {
    const order = sheet.source.map((_, row) => row);
    const column = sheet.columns.find(({ name }) => name === view.sort.replace(/^-/, ''));
    if (!column) return order;
    const sign = view.sort.startsWith('-') ? -1 : 1;
    const values = order.map((row) => column.value(row));
    const collator = new Intl.Collator('en', { numeric: true });
    return order.sort((i, j) => {
        const [a = null, b = null] = [values[i], values[j]];
        if (a === null || b === null) return Number(a === null) - Number(b === null);
        return (
            sign *
            (typeof a === 'number' && typeof b === 'number' ? a - b : collator.compare(String(a), String(b)))
        );
    });
}

export class Table {
    private sheet: Sheet | null = null;
    private order: number[] = [];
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

    export(): Blob {
        const columns = this.sheet?.columns ?? [];
        return tsv(
            columns.map(({ name }) => name),
            this.order.map((row) => columns.map((column) => column.value(row))),
        );
    }

    show(sheet: Sheet): void {
        const { host } = this;
        this.sheet = sheet;
        if (this.reordered(sheet.source, view.sort)) this.order = sorted(sheet);
        const reheaded = this.reheaded(sheet.columns.map(({ name }) => name).join(), view.sort);
        if (reheaded) this.drawHead(sheet);
        this.note.textContent = sheet.source.length ? '' : sheet.empty;
        let top = reheaded ? 0 : host.scrollTop;
        const { inSight = -1, selected } = sheet;
        if (this.moved(sheet.name, inSight) && inSight >= 0 && selected < 0 && !view.sort)
            top = inSight * ROW_PIXELS;
        if (this.reselected(sheet.name, sheet.selected) && sheet.selected >= 0) {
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

    private drawHead({ columns }: Sheet): void {
        this.head.replaceChildren();
        for (const { name, heading, format } of columns) {
            const direction =
                view.sort === name ? 'ascending' : view.sort === `-${name}` ? 'descending' : 'none';
            const cell = addHtml(this.head, 'th', {
                'aria-sort': direction,
                class: format ? 'number' : 'text',
            });
            addHtml(cell, 'button', { 'data-sort': name }, heading).addEventListener('click', () =>
                change({ sort: view.sort === name ? `-${name}` : name }),
            );
        }
    }

    private drawRows({ columns, selected }: Sheet, first: number, count: number): void {
        const addRow = (rows: number): HTMLElement => {
            const line = addHtml(this.body, 'tr');
            line.style.height = `${Math.max(0, rows) * ROW_PIXELS}px`;
            return line;
        };
        this.body.replaceChildren();
        addRow(first);
        for (const row of this.order.slice(first, first + count)) {
            const line = addRow(1);
            line.dataset.row = String(row);
            line.setAttribute('aria-selected', String(row === selected));
            for (const column of columns) {
                const value = column.value(row);
                const text =
                    typeof value === 'number' && column.format ? column.format(value) : String(value ?? '');
                const cell = addHtml(line, 'td', column.format ? {} : { class: 'text', title: text }, text);
                if (column.colour) cell.style.boxShadow = `inset 4px 0 ${column.colour(row)}`;
            }
        }
        addRow(this.order.length - first - count);
    }
}
