/* The files of the session. Each is loaded when it is first needed. */
import { Dataset } from './dataset';
import { naturally } from './format';
import type { FileEntry } from './model';
import { view } from './view';

/** As many of the last parts of each path as tell it from the others. */
function distinctNames(paths: string[]): string[] {
    const parts = paths.map((path) => path.split('/').filter(Boolean));
    const tail = (own: string[], count: number): string => own.slice(-count).join('/');
    const uses = new Map<string, number>();
    for (const own of parts)
        own.forEach((_, i) => uses.set(tail(own, i + 1), (uses.get(tail(own, i + 1)) ?? 0) + 1));
    return parts.map((own) => {
        let count = 1;
        while (count < own.length && (uses.get(tail(own, count)) ?? 0) > 1) count++;
        return tail(own, count);
    });
}

export class Library {
    readonly names: string[];
    /** The files as they were named. A shell lists A10 before A2, and that order is put right. */
    readonly order: number[];
    private readonly datasets: Dataset[] = [];

    constructor(readonly files: FileEntry[]) {
        const paths = files.map(({ name }) => name);
        this.names = distinctNames(paths);
        const runs = paths.filter((_, file) => files[file]?.spectra);
        const isSortedBy = (inOrder: (a: string, b: string) => boolean): boolean =>
            runs.every((path, i) => inOrder(runs[i - 1] ?? '', path));
        const letters = (path: string): string => path.replace(/[^\p{L}\d]/gu, '');
        this.order = [...files.keys()];
        if (isSortedBy((a, b) => a <= b) || isSortedBy((a, b) => letters(a).localeCompare(letters(b)) <= 0))
            this.order.sort((a, b) =>
                files[a]?.spectra && files[b]?.spectra ? naturally(paths[a] ?? '', paths[b] ?? '') : a - b,
            );
    }

    get(file: number): Dataset | undefined {
        const entry = this.files[file];
        return entry && (this.datasets[file] ??= new Dataset(file, entry, this.names[file] ?? ''));
    }

    /** The file on show. */
    readonly current = (): Dataset => (this.get(view.file) ?? this.get(0)) as Dataset;
}
