/* Fields that people type into: reading numbers and ranges as they write them, and keeping a field in step
 * with the view. */
import { explain } from './api';
import { find } from './dom';
import { redraw } from './frame';
import type { Range } from './model';

/** A comma is a decimal sign, unless a point follows it. */
export function readNumber(typed: string): number {
    const text = typed.trim();
    if (/^[1-9]\d?,\d{3}$/.test(text))
        throw new Error(`Write ${text.replace(',', '.')} or ${text.replace(',', '')}.`);
    const plain = /^\d{1,3}(,\d{3})+\.\d*$/.test(text) ? text.replace(/,/g, '') : text.replace(',', '.');
    if (!/^(\d+\.?\d*|\.\d+)(e[-+]?\d+)?$/i.test(plain) || !Number.isFinite(Number(plain)))
        throw new Error(`'${text}' is not a number from 0 on.`);
    return Number(plain);
}

/** Such as 0.01 or 1%. */
export function readShare(text: string): number {
    const share = text.endsWith('%') ? readNumber(text.slice(0, -1)) / 100 : readNumber(text);
    if (share < 1e-9 || share > 1) throw new Error('A q-value lies above 0, and is at most 1 or 100%.');
    return share;
}

export function readTolerance(text: string): string {
    const [, number, unit] = /^±?(.*?) *(ppm|da)$/i.exec(text) ?? [];
    if (!number || !unit || !readNumber(number)) throw new Error('Write a tolerance such as 10ppm or 0.5Da.');
    return `${readNumber(number)}${unit.length === 3 ? 'ppm' : 'Da'}`;
}

/** Two ends, or one value with `reach` on either side. Times may be in minutes. Null for an empty text. */
export function readRange(text: string, reach: number): Range | null {
    if (!text) return null;
    const unit = /min$/.test(text) ? 60 : 1;
    const ends = text
        .replace(/ *(min|s)\b/g, '')
        .split(/ *(?:[:;–]|(?<!e)-|\.\.|to|, ) *| +/)
        .map((end) => readNumber(end) * unit);
    const [low, high] = [Math.min(...ends), Math.max(...ends)];
    if (ends.length > 2) throw new Error('Write a range such as 500:510.');
    return low < high ? [low, high] : [Math.max(0, low - reach), high + reach];
}

/** With as many decimals as tell the ends apart. */
export function rangeText(range: Range | null): string {
    if (!range) return '';
    const decimals = Math.max(0, Math.min(6, Math.ceil(2.5 - Math.log10(range[1] - range[0]))));
    return range.map((end) => Number(Math.max(end, 0).toFixed(decimals))).join(':');
}

/** `accept` gets what was typed, and throws if that makes no sense. Returns what keeps the field showing
 * `current`: call it in every frame. A text that is being typed stays until the value behind it changes. */
export function field(
    id: string,
    current: () => string | number,
    accept: (text: string) => void,
): () => void {
    const input = find(`#${id}`, HTMLInputElement);
    let shown: string | null = null;
    const revert = (): void => {
        shown = null;
        redraw();
    };
    input.addEventListener('change', () => {
        try {
            accept(input.value.trim());
            revert();
        } catch (failure) {
            input.setCustomValidity(explain(failure));
            input.reportValidity();
        }
    });
    input.addEventListener('input', () => input.setCustomValidity(''));
    input.addEventListener('keydown', ({ key }) => {
        if (key === 'Escape') revert();
    });
    window.addEventListener('popstate', revert);
    return () => {
        if (shown === String(current())) return;
        input.value = shown = String(current());
        input.setCustomValidity('');
    };
}
