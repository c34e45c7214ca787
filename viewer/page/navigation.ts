/* The moves that tie the panes and the tables together. */
import type { Dataset, LinkedMatch } from './dataset';
import type { Feature, Range, Scan } from './model';
import { confined, contains, nearest, padded } from './ranges';
import { change, view } from './view';

export function featureBox({ rt, start, end, mz, span }: Feature): { rt: Range; mz: Range } {
    return { rt: [start ?? rt, end ?? rt], mz: [mz, mz + (span ?? 0)] };
}

function including(range: Range | null, value: number | null): Range | null {
    if (!range || value === null || contains(range, value)) return range;
    const half = (range[1] - range[0]) / 2;
    return [value - half, value + half];
}

/** The m/z range is kept from one survey scan to the next, to follow an ion through time. */
export function openScan(data: Dataset, scan: Scan | undefined): void {
    if (!scan) return;
    const comparable = scan.level === 1 && data.run.scans[view.scan]?.level === 1;
    change({
        scan: scan.index,
        mz: comparable ? view.mz : null,
        gain: comparable ? view.gain : 1,
        rt: including(view.rt, scan.rt),
        band: including(view.band, scan.precursor),
        channel: scan.channel < 0 ? view.channel : scan.channel,
        peak: 0,
        match: -1,
    });
}

export function stepScan(data: Dataset, step: number): void {
    openScan(data, data.run.scans[view.scan + step]);
}

export function openSurveyScan(data: Dataset, rt: number): void {
    const { scans, channels } = data.run;
    const candidates = channels.length ? scans.filter((scan) => scan.channel === view.channel) : scans;
    openScan(
        data,
        nearest(candidates, (scan) => Math.abs((scan.rt ?? NaN) - rt)),
    );
}

/** Shows its apex scan and its extracted chromatogram. */
export function selectFeature(data: Dataset, feature: Feature): void {
    change({ channel: data.channelOf(feature, view.channel) });
    openSurveyScan(data, feature.rt);
    change({
        feature: data.features.indexOf(feature),
        mz: padded(featureBox(feature).mz, 0.5, 1.5),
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
