/* Asking the server. Addresses are relative, so they carry the token of the page's own. */
import { track } from './frame';
import type { Range } from './model';

export type Query = Record<string, string | number | Range | null>;

export function address(route: string, query: Query = {}): string {
    const search = new URLSearchParams();
    for (const [name, value] of Object.entries(query))
        if (value !== null && value !== '')
            search.set(name, typeof value === 'object' ? value.join(':') : String(value));
    return `api/${route}?${search.toString()}`;
}

export async function ask(url: string): Promise<Response> {
    const response = await fetch(url).catch(() => {
        throw new Error('The server does not answer. Is peakline view still running?');
    });
    if (!response.ok) throw new Error(await response.text());
    return response;
}

export async function askJson<T>(url: string): Promise<T> {
    return (await (await ask(url)).json()) as T;
}

export function explain(failure: unknown): string {
    return failure instanceof Error ? failure.message : String(failure);
}

/** The latest answer to a question that keeps changing. One request is under way at a time, so a turning
 * wheel builds no queue. */
export class Resource<T> {
    value: T | null = null;
    problem = '';
    private subject = '';
    private asked = '';
    private waiting = false;

    /** An old answer stays on show while the subject is the same. Call this in every frame. */
    want(subject: string, question: string, load: () => Promise<T>): void {
        if (subject !== this.subject) this.forget(subject);
        if (this.waiting || question === this.asked) return;
        this.asked = question;
        this.waiting = true;
        const settle = (value: T | null, problem: string): void => {
            this.waiting = false;
            if (subject === this.subject) [this.value, this.problem] = [value, problem];
        };
        track(
            load().then(
                (value) => settle(value, ''),
                (failure: unknown) => settle(null, explain(failure)),
            ),
        );
    }

    wantJson(url: string, subject = url): void {
        this.want(subject, url, () => askJson<T>(url));
    }

    forget(subject = ''): void {
        this.subject = subject;
        this.value = null;
        this.asked = this.problem = '';
    }
}
