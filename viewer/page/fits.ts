/* The layers of a fitted spectrum: each peak or pattern in its colour, their sum, and the residual. */
import type { Chart, KeyEntry } from './chart';
import { colourOfRow, GREY, INK, inkOfRow } from './colours';
import type { Attributes } from './dom';
import { chargeName } from './format';
import type { Label } from './labels';
import type { Curve, Finding, Fit } from './model';
import { contains, crossing, heights } from './ranges';
import { shows } from './view';

const RESIDUAL_SHARE = 0.22;
const RESIDUAL_GAP = 12;
/** Among denser peaks the dashes of the sum cannot be seen, and are slow to draw. */
const PIXELS_PER_DASHED_PART = 3;
/** A narrower pattern is all outline. */
const NARROWEST_AREA_PIXELS = 8;
const BASELINE_STEP_PIXELS = 20;

const SUM: Attributes = { stroke: INK, 'stroke-width': 1, 'stroke-dasharray': '4 2' };
const BASELINE: Attributes = { stroke: INK, 'stroke-width': 1, 'stroke-dasharray': '1 3' };

/** The pixels that the residual takes below the spectrum. */
export function residualRoom(chart: Chart, fit: Fit | null): number {
    return fit?.residual.x.length && shows('residual')
        ? Math.round((chart.bottom - chart.top) * RESIDUAL_SHARE) + RESIDUAL_GAP
        : 0;
}

function drawResidual(chart: Chart, fit: Fit): void {
    const room = residualRoom(chart, fit);
    if (!room) return;
    const [low, high] = heights([fit.residual], chart.x.range);
    const reach = Math.max(-low, high) * 1.1 || 1;
    const y = chart.drawYAxis([-reach, reach], 'Residual', [
        chart.bottom,
        chart.bottom - room + RESIDUAL_GAP,
    ]);
    chart.path(`M${chart.left},${y.pixel(0)}H${chart.right}`, { stroke: '#ccc' });
    chart.path(fit.centroid ? chart.sticks(fit.residual, y) : chart.line(fit.residual, y), {
        class: 'residual',
        stroke: GREY,
    });
}

function sumStyle(chart: Chart, fit: Fit): Attributes {
    return fit.centroid || fit.parts.length * PIXELS_PER_DASHED_PART > chart.width ? { stroke: INK } : SUM;
}

const showsSum = (fit: Fit): boolean => shows('sum') && fit.sum.x.length > 0;
const showsBaseline = (fit: Fit): boolean => shows('baseline') && !fit.centroid && fit.baseline.x.length > 0;

export function fitKey(chart: Chart, fit: Fit): KeyEntry[] {
    const key: KeyEntry[] = [];
    if (showsSum(fit)) key.push(['Sum of fits', sumStyle(chart, fit)]);
    if (showsBaseline(fit)) key.push(['Baseline', BASELINE]);
    return key;
}

/** The outline between a curve and the baseline. The edge of the view may cut the curve at any height. */
function areaUnder(chart: Chart, curve: Curve, baseline: Curve): string {
    const [first = 0, last = 0] = [curve.x[0], curve.x.at(-1)];
    const corner = (x: number, y: number): string => `L${chart.x.pixel(x)},${chart.y.pixel(y)}`;
    const level = (x: number): number =>
        crossing(baseline, x)[0] ?? baseline.y.at(x > (baseline.x[0] ?? 0) ? -1 : 0) ?? 0;
    const steps = Math.ceil((chart.x.pixel(last) - chart.x.pixel(first)) / BASELINE_STEP_PIXELS) || 1;
    const floor = Array.from({ length: steps + 1 }, (_, i) => last + ((first - last) * i) / steps);
    return `${chart.line(curve)}${floor.map((x) => corner(x, level(x))).join('')}z`;
}

export function drawFit(chart: Chart, fit: Fit, findings: Finding[]): void {
    if (showsSum(fit)) {
        const tops = (curve: Curve): string =>
            curve.x
                .map((x, i) => (curve.y[i] ? `M${chart.x.pixel(x) - 4},${chart.y.pixel(curve.y[i])}h8` : ''))
                .join('');
        chart.path(fit.centroid ? tops(fit.sum) : chart.line(fit.sum), {
            class: 'sum',
            ...sumStyle(chart, fit),
        });
    }
    for (const { row, curve } of shows('parts') ? fit.parts : []) {
        const colour = colourOfRow(findings[row]?.hue ?? 0);
        const style = { class: 'part', stroke: colour };
        if (fit.centroid) {
            chart.path(chart.sticks(curve), { ...style, 'stroke-width': 4, 'stroke-opacity': 0.6 });
            continue;
        }
        if (chart.x.pixel(curve.x.at(-1) ?? 0) - chart.x.pixel(curve.x[0] ?? 0) > NARROWEST_AREA_PIXELS)
            chart.path(areaUnder(chart, curve, fit.baseline), {
                class: 'area',
                fill: colour,
                'fill-opacity': 0.2,
            });
        chart.path(chart.line(curve), { ...style, 'stroke-width': 1.3 });
    }
    if (showsBaseline(fit)) chart.path(chart.line(fit.baseline), { class: 'baseline', ...BASELINE });
    drawResidual(chart, fit);
}

/** Each stands on the top of its fitted curve, tallest first. One whose top is out of sight gets none. */
export function findingLabels(chart: Chart, fit: Fit, findings: Finding[]): Label[] {
    return fit.parts
        .flatMap(({ row, curve }) => {
            const finding = findings[row];
            const y = heights([curve], chart.x.range)[1];
            const x = curve.x[curve.y.indexOf(y)];
            if (!finding || x === undefined || !contains(chart.x.range, finding.apex)) return [];
            const text =
                `${finding.average && finding.charge ? `${finding.average.toFixed(0)} Da` : finding.mz.toFixed(3)} ${chargeName(finding.charge ?? 0)}`.trim();
            return { x, y, text, colour: inkOfRow(finding.hue ?? 0), roams: true };
        })
        .sort((a, b) => b.y - a.y);
}
