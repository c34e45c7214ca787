/* The banner for what went wrong, with a line for each source of trouble. */
import { part } from './dom';

const problems = new Map<string, string>();

/** An empty text takes the source's line away. */
export function showProblem(source: string, text: string): void {
    if (text === (problems.get(source) ?? '')) return;
    problems.set(source, text);
    const banner = part('problem');
    banner.textContent = [...problems.values()].filter(Boolean).join('\n');
    banner.hidden = !banner.textContent;
}
