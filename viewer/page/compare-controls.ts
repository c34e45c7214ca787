/* The controls that pin spectra, and that choose the runs whose chromatograms are overlaid. */
import { overlaidRuns } from './chromatogram';
import { addHtml, find, part, showParts } from './dom';
import { watcher } from './frame';
import type { Library } from './library';
import { menu } from './menus';
import { openSpectrumName, pins, setPinned } from './pinned';
import { change, items, view, withItem } from './view';
import { areAligned } from './warp';

function connectRuns(library: Library): () => void {
    const runs = library.order.filter((file) => library.files[file]?.spectra);
    const list = part('run-list');
    const boxes = runs.map((file) => {
        const label = addHtml(list, 'label');
        const box = addHtml(label, 'input', { type: 'checkbox', 'data-run': file });
        label.append(library.names[file] ?? '');
        box.addEventListener('change', () =>
            change({ runs: withItem(view.runs, String(file), box.checked) }),
        );
        return { file, box };
    });
    part('all-runs').addEventListener('click', () => change({ runs: runs.join(',') }));
    part('no-runs').addEventListener('click', () => change({ runs: '' }));
    return () => {
        const [open, shown] = [library.current(), overlaidRuns(library)];
        for (const { file, box } of boxes) {
            box.checked = shown.some((data) => data.file === file);
            box.disabled = file === open.file;
        }
        showParts({
            runs: runs.length > 1,
            'run-scale': shown.length > 1,
            'run-alignment': shown.some((data) => areAligned(data, open)),
        });
    };
}

function connectPins(library: Library): () => void {
    const isPinned = (): boolean => items(view.pinned).includes(openSpectrumName(library.current()));
    const toggle = (): void => setPinned(openSpectrumName(library.current()), !isPinned());
    part('pin').addEventListener('click', toggle);
    const updateMenu = menu(
        'compare',
        () => view.compare,
        (compare) => change({ compare }),
    );
    const changed = watcher();
    return () => {
        const pinned = pins(library);
        updateMenu();
        part('pin').setAttribute('aria-pressed', String(isPinned()));
        find('#pin', HTMLButtonElement).disabled = !library.current().run.scans[view.scan];
        showParts({ comparing: pinned.length > 0 });
        if (!changed(...pinned.map(({ name }) => name))) return;
        part('pins').replaceChildren();
        for (const { name, data, scan } of pinned)
            addHtml(
                part('pins'),
                'button',
                { title: 'Unpin', 'data-pin': name },
                `${library.files.length > 1 ? `${data.stem} ` : ''}#${scan.index} ×`,
            ).addEventListener('click', () => setPinned(name, false));
    };
}

/** Returns what keeps them up to date. */
export function connectComparing(library: Library): () => void {
    const [updateRuns, updatePins] = [connectRuns(library), connectPins(library)];
    return () => {
        updateRuns();
        updatePins();
    };
}
