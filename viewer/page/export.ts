/* Saving what is on show as SVG, PNG or TSV. */
import { explain } from './api';
import type { Chart } from './chart';
import { addHtml, find } from './dom';
import { track, wholePicture } from './frame';
import { showProblem } from './problems';

export type Cell = string | number | null;

/** 288 dots an inch, which is about what journals ask for. */
const PNG_SCALE = 3;
const DOWNLOAD_GRACE_MS = 60_000;

function save(content: Blob, name: string): void {
    const link = document.createElement('a');
    link.href = URL.createObjectURL(content);
    link.download = name.replace(/[^\p{L}\p{N}.+=-]+/gu, '_');
    link.click();
    setTimeout(() => URL.revokeObjectURL(link.href), DOWNLOAD_GRACE_MS);
}

/** Waits for the fit and whatever else is under way, so that the file has the settings on show. */
export function saveOnClick(button: HTMLElement, name: () => string, make: () => Promise<Blob>): void {
    const act = async (): Promise<void> => {
        showProblem('saving', '');
        button.setAttribute('aria-busy', 'true');
        try {
            await wholePicture();
            const named = name();
            save(await make(), named);
        } catch (failure) {
            showProblem('saving', `Not saved: ${explain(failure)}`);
        }
        button.removeAttribute('aria-busy');
    };
    button.addEventListener('click', () => track(act(), 'chore'));
}

/** No text breaks a row, or starts a formula in a spreadsheet. */
export function cellText(value: Cell): string {
    return typeof value === 'string'
        ? value.replace(/[\t\r\n]/g, ' ').replace(/^[=+\-@"]/, "'$&")
        : String(value ?? '');
}

export function tsv(header: string[], rows: Cell[][]): Blob {
    return tsvOfLines([header, ...rows].map((row) => row.map(cellText).join('\t')));
}

export function tsvOfLines(lines: string[]): Blob {
    return new Blob([lines.join('\n'), '\n'], { type: 'text/tab-separated-values' });
}

function svgText(chart: Chart): string {
    /* XML has no way to hold most control characters. */
    return new XMLSerializer().serializeToString(chart.svg).replace(/\p{Cc}/gu, ' ');
}

async function png(chart: Chart): Promise<Blob> {
    const image = new Image();
    image.src = `data:image/svg+xml,${encodeURIComponent(svgText(chart))}`;
    await image.decode();
    const canvas = document.createElement('canvas');
    [canvas.width, canvas.height] = [image.width * PNG_SCALE, image.height * PNG_SCALE];
    canvas.getContext('2d')?.drawImage(image, 0, 0, canvas.width, canvas.height);
    const picture = await new Promise<Blob | null>((resolve) => canvas.toBlob(resolve));
    if (!picture) throw new Error('The picture is too large.');
    return picture;
}

/** `stem` starts the names of the files. */
export function addExports(chart: Chart, stem: () => string, table: () => Promise<Blob>): void {
    const { section } = chart;
    const group = addHtml(find('.tools', HTMLElement, section), 'span', { class: 'exports' });
    const makers = {
        svg: () => Promise.resolve(new Blob([svgText(chart)], { type: 'image/svg+xml' })),
        png: () => png(chart),
        tsv: table,
    };
    for (const [format, make] of Object.entries(makers))
        saveOnClick(
            addHtml(
                group,
                'button',
                { 'data-export': format, title: `Save the ${section.id}` },
                format.toUpperCase(),
            ),
            () => `${stem()}-${section.id}.${format}`,
            make,
        );
}
