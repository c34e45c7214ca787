/* Making and finding elements. Text only ever goes in as text. */

export type Attributes = Record<string, string | number>;

export function find<T extends Element>(selector: string, kind: new () => T, root: ParentNode = document): T {
    const found = root.querySelector(selector);
    if (!(found instanceof kind)) throw new Error(`The page has no ${selector}.`);
    return found;
}

export function part(id: string): HTMLElement {
    return find(`#${id}`, HTMLElement);
}

/** By their ids. */
export function showParts(visible: Record<string, boolean>): void {
    for (const [id, shown] of Object.entries(visible)) part(id).hidden = !shown;
}

function fill<T extends Element>(parent: Element, child: T, attributes: Attributes, text: string): T {
    for (const [name, value] of Object.entries(attributes)) child.setAttribute(name, String(value));
    if (text) child.textContent = text;
    return parent.appendChild(child);
}

export function addHtml<K extends keyof HTMLElementTagNameMap>(
    parent: Element,
    name: K,
    attributes: Attributes = {},
    text = '',
): HTMLElementTagNameMap[K] {
    return fill(parent, document.createElement(name), attributes, text);
}

export function addSvg<K extends keyof SVGElementTagNameMap>(
    parent: Element,
    name: K,
    attributes: Attributes = {},
    text = '',
): SVGElementTagNameMap[K] {
    return fill(parent, document.createElementNS('http://www.w3.org/2000/svg', name), attributes, text);
}
