/* The layers of a fitted spectrum: each peak or pattern in its colour, their sum, and the residual. */
import type { Chart } from './chart';
import { colourOfRow, GREY, INK, inkOfRow } from './colours';
import type { Attributes } from './dom';
import { chargeName } from './format';
import type { Label } from './labels';
import type { Curve, Finding, Fit } from './model';
import { contains, heights } from './ranges';
import { shows } from './view';

const RESIDUAL_SHARE = 0.22;
const RESIDUAL_GAP = 12;
/** Among denser peaks the dashes of the sum cannot be seen, and are slow to draw. */
const PIXELS_PER_DASHED_PART = 3;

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

/** Returns the entries for the legend. */
export function drawFit(chart: Chart, fit: Fit): [string, Attributes][] {
    const legend: [string, Attributes][] = [];
    if (shows('sum') && fit.sum.x.length) {
        const tops = (curve: Curve): string =>
            curve.x
                .map((x, i) => (curve.y[i] ? `M${chart.x.pixel(x) - 4},${chart.y.pixel(curve.y[i])}h8` : ''))
                .join('');
        const isCrowd = fit.parts.length * PIXELS_PER_DASHED_PART > chart.width;
        const style = fit.centroid || isCrowd ? { stroke: INK } : SUM;
        chart.path(fit.centroid ? tops(fit.sum) : chart.line(fit.sum), { class: 'sum', ...style });
        legend.push(['Sum of fits', style]);
    }
    for (const { row, curve } of shows('parts') ? fit.parts : []) {
        const colour = colourOfRow(row);
        const style = { class: 'part', stroke: colour };
        if (fit.centroid)
            chart.path(chart.sticks(curve), { ...style, 'stroke-width': 4, 'stroke-opacity': 0.6 });
        else
            chart.path(chart.line(curve), {
                ...style,
                'stroke-width': 1.3,
                fill: colour,
                'fill-opacity': 0.2,
            });
    }
    if (shows('baseline') && !fit.centroid && fit.baseline.x.length) {
        chart.path(chart.line(fit.baseline), { class: 'baseline', ...BASELINE });
        legend.push(['Baseline', BASELINE]);
    }
    drawResidual(chart, fit);
    return legend;
}

/** Each stands on the top of its fitted curve, tallest first. */
export function findingLabels(chart: Chart, fit: Fit, findings: Finding[]): Label[] {
    return fit.parts
        .flatMap(({ row, curve }) => {
            const finding = findings[row];
            const y = heights([curve], chart.x.range)[1];
            const x = curve.x[curve.y.indexOf(y)];
            if (!finding || x === undefined || !contains(chart.x.range, x)) return [];
            const text =
                `${finding.average ? `${finding.average.toFixed(0)} Da` : finding.mz.toFixed(3)} ${chargeName(finding.charge ?? 0)}`.trim();
            return { x, y, text, colour: inkOfRow(row), roams: true };
        })
        .sort((a, b) => b.y - a.y);
}
