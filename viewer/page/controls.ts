/* The buttons and fields: each changes the view, and shows what the view holds. */
import { currentTrace, traces } from './chromatogram';
import type { Dataset } from './dataset';
import { addHtml, find, part } from './dom';
import { baseName, counted } from './format';
import type { FileEntry, Thresholds } from './model';
import { openSurveyScan, stepScan } from './navigation';
import { change, openFile, showLayer, shows, view } from './view';

const input = (id: string): HTMLInputElement => find(`#${id}`, HTMLInputElement);
const menu = (id: string): HTMLSelectElement => find(`#${id}`, HTMLSelectElement);
const layerBoxes = document.querySelectorAll<HTMLInputElement>('[data-layer]');
const fitButtons = document.querySelectorAll<HTMLButtonElement>('[data-fit]');

function listen(
    control: HTMLInputElement | HTMLSelectElement,
    act: (value: string) => void,
    event = 'change',
): void {
    control.addEventListener(event, () => {
        if (control.reportValidity()) act(control.value);
    });
}

export function connectControls(data: () => Dataset): void {
    listen(menu('file'), (file) => openFile(Number(file)));
    listen(menu('channel'), (channel) => {
        change({ channel: Number(channel) });
        openSurveyScan(data(), data().run.scans[view.scan]?.rt ?? 0);
    });
    listen(menu('trace'), (trace) => change({ trace }));
    listen(menu('method'), (method) => change({ method }));
    listen(input('xic'), (xic) => change({ xic: Number(xic) }));
    listen(input('tolerance'), (tolerance) => change({ tolerance }));
    listen(input('charge'), (charge) => change({ charge }));
    listen(input('snr'), (snr) => change({ snr: Number(snr) }));
    listen(
        input('snr-slider'),
        (power) => change({ snr: Number((10 ** Number(power)).toPrecision(2)) }),
        'input',
    );
    part('previous').addEventListener('click', () => stepScan(data(), -1));
    part('next').addEventListener('click', () => stepScan(data(), 1));
    for (const box of layerBoxes) listen(box, () => showLayer(box.dataset.layer ?? '', box.checked));
    for (const button of fitButtons) {
        const fit = button.dataset.fit ?? '';
        button.addEventListener('click', () =>
            change({
                fit,
                snr: 0,
                peak: 0,
                table: fit === 'none' ? '' : 'findings',
                sort: '',
            }),
        );
    }
    document.addEventListener('keydown', ({ key, target }) => {
        const step = { '[': -1, ']': 1 }[key];
        if (step && !(target instanceof HTMLInputElement)) stepScan(data(), step);
    });
}

function offer(
    select: HTMLSelectElement,
    options: [string | number, string][],
    chosen: string | number,
): void {
    const key = JSON.stringify(options);
    if (select.dataset.options !== key) {
        select.dataset.options = key;
        select.replaceChildren();
        for (const [value, text] of options) addHtml(select, 'option', { value }, text);
    }
    if (select.value !== String(chosen)) select.value = String(chosen);
}

function summary({ run, entry, features, matches, unplaced }: Dataset): string {
    return [
        run.reading && `Reading${run.progress > 0 ? `: ${Math.floor(run.progress * 100)}%` : '…'}`,
        entry.spectra && counted(run.scans.length, 'spectrum', 'spectra'),
        run.chromatograms.length && counted(run.chromatograms.length, 'stored chromatogram'),
        entry.features && `${counted(features.length, 'feature')} from ${baseName(entry.features)}`,
        entry.matches && `${counted(matches.length, 'match', 'matches')} from ${baseName(entry.matches)}`,
        unplaced && `${unplaced} of them fit no scan of this run`,
    ]
        .filter(Boolean)
        .join(' · ');
}

export function updateControls(files: FileEntry[], thresholds: Thresholds, data: Dataset): void {
    const { run, entry } = data;
    const trace = currentTrace(data);
    const areDistinct = new Set(files.map(({ name }) => baseName(name))).size === files.length;
    document.title = `${baseName(entry.name)} · peakline`;
    part('status').textContent = summary(data);
    part('problem').textContent = run.problem;
    offer(
        menu('file'),
        files.map(({ name }, i) => [i, areDistinct ? baseName(name) : name]),
        data.file,
    );
    offer(menu('channel'), [...run.channels.entries()], view.channel);
    offer(menu('trace'), [...traces(data)], trace ?? '');
    menu('method').value = view.method;
    const snr = view.snr || (thresholds[view.fit] ?? 1);
    const texts = {
        xic: view.xic || '',
        tolerance: view.tolerance,
        charge: view.charge,
        snr,
        'snr-slider': Math.log10(Math.max(snr, 1)),
    };
    for (const [id, text] of Object.entries(texts))
        if (input(id) !== document.activeElement) input(id).value = String(text);
    for (const box of layerBoxes) box.checked = shows(box.dataset.layer ?? '');
    for (const button of fitButtons)
        button.setAttribute('aria-pressed', String(button.dataset.fit === view.fit));
    find('#previous', HTMLButtonElement).disabled = !run.scans[view.scan - 1];
    find('#next', HTMLButtonElement).disabled = !run.scans[view.scan + 1];
    const visible = {
        problem: run.problem !== '',
        channel: run.channels.length > 1,
        chromatogram: trace !== undefined,
        extraction: trace === 'extracted',
        map: data.hasMap,
        'feature-layer': data.features.length > 0,
        'precursor-layer': data.hasPrecursors,
        spectrum: run.scans.length > 0 || (trace === undefined && !data.hasMap),
        threshold: view.fit !== 'none',
        layers: view.fit !== 'none',
        deisotoping: view.fit === 'deisotope',
    };
    for (const [id, shown] of Object.entries(visible)) part(id).hidden = !shown;
}
