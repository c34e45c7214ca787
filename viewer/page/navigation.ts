/* The moves that tie the panes and the tables together. */
import type { Dataset, LinkedMatch } from './dataset';
import { track } from './frame';
import type { Feature, Range, Scan } from './model';
import { confined, contains, nearest, overlap, padded } from './ranges';
import { amend, change, items, shows, view, withItem } from './view';
import { timeIn } from './warp';

/** In seconds for each position: it orders scans that have the same time. */
const TIE_BREAK = 1e-9;

/** That of the last survey scan, while a tandem scan is on show. */
let surveyZoom: { mz: Range | null; gain: number } = { mz: null, gain: 1 };

export function featureBox({ rt, start, end, mz, span, expectedSpan }: Feature): { rt: Range; mz: Range } {
    return { rt: [start ?? rt, end ?? rt], mz: [mz, mz + (span ?? expectedSpan ?? 0)] };
}

export function including(range: Range | null, value: number | null): Range | null {
    if (!range || value === null || contains(range, value)) return range;
    const half = (range[1] - range[0]) / 2;
    return [value - half, value + half];
}

/** The m/z range is kept from one survey scan to the next, to follow an ion through time. */
export function openScan(data: Dataset, scan: Scan | undefined): void {
    if (!scan) return;
    if (data.run.scans[view.scan]?.level === 1) surveyZoom = { mz: view.mz, gain: view.gain };
    const channel = data.channelOfScan(scan, view.channel);
    change({
        scan: scan.index,
        ...(scan.level === 1 ? surveyZoom : { mz: null, gain: 1 }),
        rt: including(view.rt, scan.rt),
        band: including(view.band, scan.precursor),
        channel: channel < 0 ? view.channel : channel,
        peak: 0,
        match: -1,
    });
}

/** The next scan in that direction; or the next survey scan of the kind on show. The latter goes by time, since
 * some files list all their survey scans first. */
export function neighbour(data: Dataset, step: number, surveysOnly: boolean): Scan | undefined {
    const { scans } = data.run;
    if (!surveysOnly && data.spots)
        return data.spots[data.spots.findIndex(({ index }) => index === view.scan) + step];
    if (!surveysOnly) return scans[view.scan + step];
    const now = scans[view.scan]?.rt ?? NaN;
    return nearest(scans, ({ channel, rt, index }) => {
        const delay = step * ((rt ?? NaN) - now),
            places = step * (index - view.scan);
        const liesAhead = delay > 0 || (delay === 0 && places > 0);
        return channel === view.channel && liesAhead ? delay + places * TIE_BREAK : Infinity;
    });
}

function surveyScanAt({ run }: Dataset, channel: number, rt: number): Scan | undefined {
    const candidates = run.channels.length ? run.scans.filter((scan) => scan.channel === channel) : run.scans;
    return nearest(candidates, (scan) => Math.abs((scan.rt ?? NaN) - rt));
}

export function openSurveyScan(data: Dataset, rt: number): void {
    openScan(data, surveyScanAt(data, view.channel, rt));
}

/** Keeps the zooms, the extracted ion, the fit and the table. Once the file is read, it goes to the same kind
 * of survey scan at the same time, which is the aligned one if there is one, and drops a
 * zoom that misses the run. */
export function openFile(from: Dataset, to: Dataset): void {
    const before = { ...view };
    const isOverlaid = items(view.runs).includes(String(to.file));
    const runs = isOverlaid ? withItem(view.runs, String(from.file), true) : view.runs;
    change({ file: to.file, runs, peak: 0, feature: -1, match: -1 });
    const arrive = (): void => {
        if (view.file !== to.file) return;
        const time = shows('aligned') ? timeIn(to, from) : (rt: number) => rt;
        const channel = Math.max(0, to.channelLike(from, before.channel));
        const rt = from.run.scans[before.scan]?.rt ?? before.rt?.[0] ?? null;
        const scan = (rt === null ? null : surveyScanAt(to, channel, time(rt))) ?? to.run.scans[before.scan];
        const stored = to.run.chromatograms.indexOf(from.run.chromatograms[Number(before.trace)] ?? '');
        if (view.scan === before.scan) amend({ scan: scan?.index ?? 0, channel });
        if (view.rt && view.rt === before.rt) amend({ rt: [time(view.rt[0]), time(view.rt[1])] });
        if (view.trace === before.trace && stored >= 0) amend({ trace: String(stored) });
        const times = to.times ?? to.run.spans[Math.max(stored, 0)];
        if (view.rt && times && !overlap(view.rt, times)) amend({ rt: null });
        if (view.band && to.masses && !overlap(view.band, to.masses)) amend({ band: null });
    };
    if (to.run.reading) track(to.loaded.then(arrive));
    else arrive();
}

/** A stored chromatogram has a span of its own. The zoom stays only where a map shares it. */
export function openTrace(data: Dataset, trace: string): void {
    const span = data.run.spans[Number(trace)];
    const keeps = !span || (data.hasMap && view.rt && overlap(span, view.rt));
    change({ trace, rt: keeps ? view.rt : null });
}

/** Shows its apex scan and its extracted chromatogram. */
export function selectFeature(data: Dataset, feature: Feature): void {
    change({ channel: data.channelOf(feature, view.channel) });
    openSurveyScan(data, feature.rt);
    change({
        feature: data.features.indexOf(feature),
        mz: padded(featureBox(feature).mz, 0.5, 1.5),
        gain: 1,
        trace: 'extracted',
        xic: Number(feature.mz.toFixed(5)),
    });
}

export function zoomToFeature(data: Dataset, feature: Feature): void {
    const box = featureBox(feature);
    selectFeature(data, feature);
    change({
        rt: data.times && confined(padded(box.rt, 1.5, 20), data.times),
        band: data.masses && confined(padded(box.mz, 1, 2), data.masses),
    });
}

export function openMatch(data: Dataset, match: LinkedMatch): void {
    openScan(data, match.scan);
    change({ match: match.position });
}

/** The chosen match, if it is of the scan on show; else that scan's best. */
export function currentMatch(data: Dataset): LinkedMatch | undefined {
    const chosen = data.matches[view.match];
    return chosen?.scan?.index === view.scan ? chosen : data.best.get(view.scan);
}
