/* The pane of the selected protein, its peptides and one ion, from sample to sample. */
import { Axis, Chart, shortened, textWidth, type KeyEntry } from './chart';
import { GREY, INK } from './colours';
import { addSvg, part, type Attributes } from './dom';
import { addExports, tsv } from './export';
import { chargeName, counted, qValue, shortPeptide, superscript } from './format';
import { watcher } from './frame';
import type { Range } from './model';
import { extent, nearest, padded } from './ranges';
import {
    ORIGINS,
    proteinName,
    type Intensities,
    type Peptide,
    type Selection,
    type Study,
    type StudySource,
} from './study-source';
import { change } from './view';

const REACH_PIXELS = 10;
/** In pixels: between the ticks of the intensity, and between slanted names of samples. */
const LEAST_SPACING = 14;
const SLANTED_ROOM = 50;
const MINOR_TICKS = [2, 3, 4, 5, 6, 7, 8, 9];
const PROTEIN: Attributes = { stroke: INK, 'stroke-width': 2.5 };
const PEPTIDE: Attributes = { stroke: '#cc79a7', 'stroke-width': 2 };
const OTHERS: Attributes = { stroke: '#c4c8cc', 'stroke-width': 1 };

export function ionName({ peptide, mz, charge }: { peptide: string; mz: number; charge: number }): string {
    return `${shortPeptide(peptide)} m/z ${mz.toFixed(4)} ${chargeName(charge)}`.trim();
}

export class ProfilePane {
    private readonly chart = new Chart(part('profile'));
    private readonly changed = watcher();

    constructor(private readonly source: StudySource) {
        this.chart.host.addEventListener('click', (event) => this.click(event));
        addExports(
            this.chart,
            () => `${source.library.current().stem}-${source.protein?.proteins.split(';')[0] ?? 'ion'}`,
            () => Promise.resolve(this.table()),
        );
    }

    private table(): Blob {
        const { protein, study, selection } = this.source;
        const { peptides = [], ion } = selection.value ?? {};
        return tsv(
            ['level', 'name', ...(study.value?.samples ?? [])],
            [
                ...(protein ? [['protein', protein.proteins, ...protein.intensities]] : []),
                ...peptides.map(({ peptide, intensities }) => ['peptide', peptide, ...intensities]),
                ...(ion ? [['ion', `${ion.peptide}/${ion.charge}`, ...ion.intensities]] : []),
            ],
        );
    }

    /** Selects the peptide whose point is nearest. */
    private click({ clientX, clientY }: MouseEvent): void {
        const { x, y, host } = this.chart;
        const { left, top } = host.getBoundingClientRect();
        const { peptides = [], protein = null } = this.source.selection.value ?? {};
        const distance = ({ intensities }: Peptide): number =>
            Math.min(
                ...intensities.map((value, i) =>
                    value
                        ? Math.hypot(x.pixel(i) - clientX + left, y.pixel(Math.log10(value)) - clientY + top)
                        : Infinity,
                ),
            );
        const hit = nearest(peptides, distance, REACH_PIXELS);
        if (hit) change({ protein: protein ?? -1, peptide: hit.row, ion: -1, span: null });
    }

    update(): void {
        const { chart, source } = this;
        const { study, selection, protein } = source;
        source.fetch();
        chart.section.hidden = !source.isWanted;
        if (
            chart.section.hidden ||
            !this.changed(study.value, selection.value, selection.problem, chart.width, chart.bottom)
        )
            return;
        const about = protein && [
            proteinName(protein),
            counted(protein.peptides, 'peptide'),
            protein.q !== null && `q ${qValue(protein.q)}`,
        ];
        chart.clear(
            [source.library.current().name, ...(about ?? ['No protein group'])].filter(Boolean).join(' · '),
        );
        if (selection.problem) chart.say(selection.problem);
        else if (study.value && selection.value) this.draw(study.value, selection.value);
    }

    private drawSamples(samples: string[]): number {
        const { chart } = this;
        const spacing = chart.width / samples.length;
        const isSlanted = samples.some((name) => textWidth(name) > spacing - 6);
        const bottom = chart.bottom + (isSlanted ? 20 - SLANTED_ROOM : 16);
        chart.x = new Axis([-0.5, samples.length - 0.5], [chart.left, chart.right]);
        samples.forEach((name, i) => {
            if (i % Math.ceil(LEAST_SPACING / spacing)) return;
            const place = `translate(${chart.x.pixel(i)},${bottom + (isSlanted ? 10 : 15)})`;
            const style = isSlanted
                ? { transform: `${place} rotate(-35)`, 'text-anchor': 'end' }
                : { transform: place, 'text-anchor': 'middle' };
            addSvg(
                chart.svg,
                'text',
                { class: 'sample', ...style },
                shortened(name, isSlanted ? 2 * SLANTED_ROOM : spacing),
            );
        });
        return bottom;
    }

    private drawAxes(samples: string[], powers: Range): void {
        const { chart } = this;
        const bottom = this.drawSamples(samples);
        const [low, high] = [Math.floor(powers[0]), Math.ceil(powers[1])];
        chart.y = new Axis([low, high], [bottom, chart.top + 4]);
        chart.plot = addSvg(chart.svg, 'g');
        chart.path(`M${chart.left},${chart.top + 4}V${bottom}H${chart.right}`, { stroke: INK });
        const step = Math.ceil((LEAST_SPACING * (high - low)) / Math.max(bottom - chart.top, 1));
        for (let power = low; power <= high; power += step) {
            const y = chart.y.pixel(power);
            const minor = step === 1 && power < high ? MINOR_TICKS : [];
            const ticks = minor.map(
                (factor) => `M${chart.left - 3},${chart.y.pixel(power + Math.log10(factor))}h3`,
            );
            chart.path(`M${chart.left - 5},${y}h5${ticks.join('')}`, { stroke: INK });
            addSvg(
                chart.svg,
                'text',
                { x: chart.left - 8, y: y + 4, 'text-anchor': 'end' },
                `10${superscript(power)}`,
            );
        }
        const transform = `translate(20,${(chart.top + bottom) / 2}) rotate(-90)`;
        addSvg(chart.svg, 'text', { transform, 'text-anchor': 'middle' }, 'Intensity (a.u.)');
    }

    /** The line breaks where a value is missing. */
    private drawProfile(intensities: Intensities, style: Attributes): void {
        const { chart } = this;
        const points = intensities.map((value, i) =>
            value ? `${chart.x.pixel(i)},${chart.y.pixel(Math.log10(value))}` : '',
        );
        chart.path(points.map((point, i) => point && (points[i - 1] ? 'L' : 'M') + point).join(''), style);
        chart.path(points.map((point) => point && `M${point}h0`).join(''), {
            stroke: style.stroke ?? GREY,
            'stroke-width': 3 + Number(style['stroke-width']),
            'stroke-linecap': 'round',
        });
    }

    private draw({ samples }: Study, { peptides, peptide, ion }: Selection): void {
        const { chart, source } = this;
        const { protein } = source;
        const values = [protein, peptide, ion, ...peptides].flatMap((one) => one?.intensities ?? []);
        const powers = extent(values.map((value) => (value ? Math.log10(value) : null)));
        if (!powers) {
            chart.say('It has no intensity in any sample.');
            return;
        }
        const origins = samples.map((_, i) => (ion ? ORIGINS[source.originOf(ion, i)] : undefined));
        const key: (KeyEntry | false | null | undefined)[] = [
            protein && ['Protein', PROTEIN],
            peptide && [shortPeptide(peptide.peptide), PEPTIDE],
            peptides.length > 1 && ['Other peptides', OTHERS],
            ion && [`Ion ${ion.mz.toFixed(4)} ${chargeName(ion.charge)}, not normalised:`],
            ...Object.values(ORIGINS).map((one): KeyEntry | undefined =>
                one && origins.includes(one) ? [one.name, one.symbol] : undefined,
            ),
        ];
        chart.key(key.filter((entry): entry is KeyEntry => !!entry));
        this.drawAxes(samples, padded(powers, 0, 0.05));
        for (const { intensities } of peptides)
            this.drawProfile(intensities, { class: 'peptide', ...OTHERS });
        if (protein) this.drawProfile(protein.intensities, { class: 'protein', ...PROTEIN });
        if (peptide) this.drawProfile(peptide.intensities, { class: 'selected', ...PEPTIDE });
        ion?.intensities.forEach((value, i) => {
            const transform = `translate(${chart.x.pixel(i)},${chart.y.pixel(Math.log10(value ?? 1))})`;
            if (value)
                addSvg(chart.plot, 'path', {
                    class: 'ion',
                    ...origins[i]?.symbol,
                    transform,
                    stroke: 'white',
                });
        });
    }
}
