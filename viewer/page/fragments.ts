/* The layer of an identified tandem spectrum: its fragment ions, and the bonds that they prove. */
import type { Chart } from './chart';
import { BLUE, INK, VERMILION } from './colours';
import { addSvg, type Attributes } from './dom';
import { fragmentName } from './format';
import type { Label } from './labels';
import type { Annotation, Fragment } from './model';

const LETTER_PIXELS = 17;

function isFront({ series }: Fragment): boolean {
    return series === 'b' || series === 'c';
}

export function fragmentColour(fragment: Fragment): string {
    return isFront(fragment) ? BLUE : VERMILION;
}

/** Hooks point to the fragment that was seen. Modified residues are bold and underlined. */
export function drawSequence(chart: Chart, { residues, modified, fragments }: Annotation): void {
    const step = Math.min(LETTER_PIXELS, chart.width / (residues.length + 1));
    const [left, y] = [chart.right - step * residues.length, chart.top + 16];
    const group = addSvg(chart.svg, 'g', {
        class: 'sequence',
        'text-anchor': 'middle',
        'font-size': Math.min(13, step),
    });
    residues.split('').forEach((letter, i) => {
        const style: Attributes = modified.includes(i)
            ? { 'font-weight': 'bold', 'text-decoration': 'underline' }
            : {};
        addSvg(group, 'text', { x: left + (i + 0.5) * step, y, fill: INK, ...style }, letter);
    });
    for (const fragment of fragments) {
        const bond = isFront(fragment) ? fragment.number : residues.length - fragment.number;
        const d = `M${left + bond * step},${y - 4}${isFront(fragment) ? 'v9h-5' : 'v-10h5'}`;
        addSvg(group, 'path', { d, fill: 'none', stroke: fragmentColour(fragment), 'stroke-width': 1.3 });
    }
}

/** `factor` is that by which the spectrum is drawn. */
export function drawFragments(chart: Chart, annotation: Annotation, factor = 1): Label[] {
    for (const fragment of annotation.fragments)
        chart.path(chart.sticks({ x: [fragment.mz], y: [fragment.intensity * factor] }), {
            class: 'fragment',
            stroke: fragmentColour(fragment),
            'stroke-width': 1.8,
        });
    return annotation.fragments
        .map((fragment) => ({
            x: fragment.mz,
            y: fragment.intensity * factor,
            text: fragmentName(fragment),
            colour: fragmentColour(fragment),
            roams: !fragment.loss,
        }))
        .sort((a, b) => Number(b.roams) - Number(a.roams) || (b.y - a.y) * factor);
}
