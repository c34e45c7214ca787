/* Searching a table. A row must meet every word of the query: a text that one of its cells holds, a number
 * that one of them starts with or rounds to, or a condition such as z=2, mz>500 or rt=1800:1900. */
import type { Cell } from './export';
import { readNumber, readRange } from './fields';
import { contains } from './ranges';
import type { Column } from './table';

type Test = (cell: Cell) => boolean;

/** Without case, punctuation or unit: "m/z" and "Time (s)" become "mz" and "time". */
function plainName(name: string): string {
    return name.toLowerCase().replace(/\(.*\)|[^a-z#]/g, '');
}

/** A peptide is also found by its bare sequence. */
function holding(word: string): Test {
    const wanted = word.toLowerCase();
    return (cell) => {
        const text = typeof cell === 'string' ? cell.toLowerCase() : '';
        return text.includes(wanted) || text.replace(/\[.*?\]/g, '').includes(wanted);
    };
}

function signedNumber(text: string): number {
    return /^[-−]/.test(text) ? -readNumber(text.slice(1)) : readNumber(text);
}

function startingAs(text: string): Test {
    const wanted = signedNumber(text);
    const step = 10 ** -(/[.,](\d+)$/.exec(text)?.[1]?.length ?? 0);
    const size = Math.abs(wanted);
    return (cell) =>
        typeof cell === 'number' &&
        cell * wanted >= 0 &&
        Math.abs(cell) >= size - step / 2 &&
        Math.abs(cell) < size + step * (1 - 1e-6);
}

function comparing(relation: string, text: string): Test {
    if (relation === '=' && !text.includes(':')) return startingAs(text);
    if (relation === '=') {
        const range = readRange(text, 0) ?? [0, 0];
        return (cell) => typeof cell === 'number' && contains(range, cell);
    }
    const [limit, sign] = [signedNumber(text), relation.startsWith('<') ? -1 : 1];
    return (cell) =>
        typeof cell === 'number' && (sign * (cell - limit) > 0 || (relation.endsWith('=') && cell === limit));
}

function testOfWord(word: string, columns: Column[]): (row: number) => boolean {
    const [, name = '', relation = '', text = ''] = /^([^<>=]+)(<=|>=|<|>|=)(.*)$/.exec(word) ?? [];
    const column = columns.find(
        (one) => name && [one.name, one.heading].map(plainName).includes(plainName(name)),
    );
    if (column) {
        const test = !text ? () => true : column.format ? comparing(relation, text) : holding(text);
        return (row) => test(column.value(row));
    }
    /* Native ids have = in them, so that alone makes no condition. */
    if (relation && relation !== '=')
        throw new Error(`There is no column '${name}', only ${columns.map((one) => one.name).join(', ')}.`);
    const tests = [holding(word), ...(/^[-−]?\d+([.,]\d+)?$/.test(word) ? [startingAs(word)] : [])];
    return (row) => columns.some((one) => tests.some((test) => test(one.value(row))));
}

/** Throws if the query makes no sense. */
export function searchFor(query: string, columns: Column[]): (row: number) => boolean {
    const words = query.replace(/ *(<=|>=|<|>|=) */g, '$1').split(/\s+/);
    const tests = words.filter(Boolean).map((word) => testOfWord(word, columns));
    return (row) => tests.every((test) => test(row));
}
