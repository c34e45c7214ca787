/* The controls that choose a file, a scan, a chromatogram and the ranges: each changes the view, and shows
 * what the view holds. */
import { currentTolerance, currentTrace, overlaidRuns, traces } from './chromatogram';
import type { Dataset } from './dataset';
import { find, part, showParts } from './dom';
import { field, rangeText, readNumber, readRange, readTolerance } from './fields';
import { baseName, counted } from './format';
import type { Library } from './library';
import { menu } from './menus';
import { neighbour, openFile, openScan, openSurveyScan, openTrace } from './navigation';
import { pins } from './pinned';
import { showProblem } from './problems';
import { change, showLayer, shows, view } from './view';

/** What a single typed value shows on either side, in m/z and in seconds. */
const REACH = { mz: 5, rt: 60 };

const STEPS = [
    { id: 'previous', key: '[', step: -1, surveysOnly: false },
    { id: 'next', key: ']', step: 1, surveysOnly: false },
    { id: 'previous-survey', key: '{', step: -1, surveysOnly: true },
    { id: 'next-survey', key: '}', step: 1, surveysOnly: true },
];

function connectSteps(data: () => Dataset): () => void {
    for (const { id, key, step, surveysOnly } of STEPS) {
        const move = (): void => openScan(data(), neighbour(data(), step, surveysOnly));
        part(id).addEventListener('click', move);
        document.addEventListener('keydown', (event) => {
            const isTyped = event.target instanceof HTMLInputElement && event.target.type !== 'checkbox';
            if (event.key === key && !isTyped) move();
        });
    }
    return () => {
        for (const { id, step, surveysOnly } of STEPS)
            find(`#${id}`, HTMLButtonElement).disabled = !neighbour(data(), step, surveysOnly);
    };
}

function connectLayers(): () => void {
    const boxes = document.querySelectorAll<HTMLInputElement>('[data-layer]');
    for (const box of boxes)
        box.addEventListener('change', () => showLayer(box.dataset.layer ?? '', box.checked));
    const switches = document.querySelectorAll<HTMLButtonElement>('[data-switch]');
    const isOn = (button: HTMLElement): boolean => shows(button.dataset.switch ?? '');
    for (const button of switches)
        button.addEventListener('click', () => showLayer(button.dataset.switch ?? '', !isOn(button)));
    return () => {
        for (const box of boxes) box.checked = shows(box.dataset.layer ?? '');
        for (const button of switches) button.setAttribute('aria-pressed', String(isOn(button)));
    };
}

function closeMenusOnClick(): void {
    document.addEventListener('pointerdown', ({ target }) => {
        for (const list of document.querySelectorAll('details'))
            if (!(target instanceof Node && list.contains(target))) list.open = false;
    });
}

function summary({ run, entry, features, matches, unplaced }: Dataset): string {
    return [
        run.reading && `Reading${run.progress > 0 ? `: ${Math.floor(run.progress * 100)}%` : '…'}`,
        entry.spectra && counted(run.scans.length, 'spectrum', 'spectra'),
        run.chromatograms.length && counted(run.chromatograms.length, 'stored chromatogram'),
        entry.features && `${counted(features.length, 'feature')} from ${baseName(entry.features)}`,
        entry.matches && `${counted(matches.length, 'match', 'matches')} from ${baseName(entry.matches)}`,
        unplaced && `${unplaced} of them ${unplaced === 1 ? 'fits' : 'fit'} no scan of this run`,
    ]
        .filter(Boolean)
        .join(' · ');
}

function updateLayout(library: Library): void {
    const data = library.current();
    const { run } = data;
    const trace = currentTrace(data);
    const hasOtherPlots = run.scans.length > 0;
    const onShow = new Set([...overlaidRuns(library), ...pins(library).map((pin) => pin.data)]);
    document.title = `${data.name} · peakline`;
    part('status').textContent = summary(data);
    showProblem('runs', [...onShow].flatMap((one) => one.run.problem || []).join('\n'));
    showParts({
        channel: run.channels.length > 1,
        chromatogram: trace !== undefined,
        extraction: trace === 'extracted',
        map: data.hasMap && (shows('map') || !hasOtherPlots),
        'map-switch': data.hasMap && hasOtherPlots,
        'map-time': trace === undefined,
        'feature-layer': data.features.length > 0,
        'precursor-layer': data.hasPrecursors,
        spectrum: run.scans.length > 0 || (trace === undefined && !data.hasMap && !data.entry.study),
        'survey-steps': run.channels.length > 1 || (run.channels.length > 0 && data.hasPrecursors),
    });
}

/** Returns what keeps them up to date. */
export function connectControls(library: Library): () => void {
    const data = library.current;
    const range = (id: string, name: 'mz' | 'rt' | 'band', reach: number): (() => void) =>
        field(
            id,
            () => rangeText(view[name]),
            (text) => change({ [name]: readRange(text, reach) }),
        );
    const chooseChannel = (channel: string): void => {
        change({ channel: Number(channel) });
        openSurveyScan(data(), data().run.scans[view.scan]?.rt ?? 0);
    };
    const controls = [
        menu(
            'file',
            () => data().file,
            (file) => openFile(data(), library.get(Number(file)) ?? data()),
            () => library.order.map((file) => [file, library.names[file] ?? '']),
        ),
        menu(
            'channel',
            () => view.channel,
            chooseChannel,
            () => [...data().run.channels.entries()],
        ),
        menu(
            'trace',
            () => currentTrace(data()) ?? '',
            (trace) => openTrace(data(), trace),
            () => [...traces(data())],
        ),
        field(
            'xic',
            () => view.xic || '',
            (text) => change({ xic: readNumber(text || '0') }),
        ),
        field(
            'tolerance',
            () => currentTolerance(data()),
            (text) => change({ tolerance: text && readTolerance(text) }),
        ),
        range('mz-range', 'mz', REACH.mz),
        range('rt-range', 'rt', REACH.rt),
        range('map-rt-range', 'rt', REACH.rt),
        range('band-range', 'band', REACH.mz),
        connectSteps(data),
        connectLayers(),
    ];
    closeMenusOnClick();
    return () => {
        for (const update of controls) update();
        updateLayout(library);
    };
}
