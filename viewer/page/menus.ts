/* Menus that show what the view holds. */
import { addHtml, find } from './dom';

export type Options = [value: string | number, text: string][];

/** Returns what keeps the menu showing `current`, among `options` or else those of the HTML: call it in every
 * frame. */
export function menu(
    id: string,
    current: () => string | number,
    choose: (value: string) => void,
    options?: () => Options,
): () => void {
    const select = find(`#${id}`, HTMLSelectElement);
    select.addEventListener('change', () => choose(select.value));
    let offered = '';
    return () => {
        const wanted = options?.();
        if (wanted && offered !== JSON.stringify(wanted)) {
            offered = JSON.stringify(wanted);
            select.replaceChildren();
            for (const [value, text] of wanted) addHtml(select, 'option', { value }, text);
        }
        if (select.value !== String(current())) select.value = String(current());
    };
}
