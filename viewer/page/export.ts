/* Saving what is on show as SVG, PNG or TSV. */
import { explain } from './api';
import type { Chart } from './chart';
import { addHtml, find } from './dom';
import { baseName } from './format';
import { track } from './frame';

export type Cell = string | number | null;

/** 288 dots an inch, which is about what journals ask for. */
const PNG_SCALE = 3;
const DOWNLOAD_GRACE_MS = 60_000;

export function save(content: Blob, file: string, ending: string): void {
    const link = document.createElement('a');
    link.href = URL.createObjectURL(content);
    link.download = `${baseName(file).replace(/\.\w+(\.gz)?$/, '')}-${ending}`;
    link.click();
    setTimeout(() => URL.revokeObjectURL(link.href), DOWNLOAD_GRACE_MS);
}

/** No text breaks a row, or starts a formula in a spreadsheet. */
export function tsv(header: string[], rows: Cell[][]): Blob {
    const cell = (value: Cell): string =>
        typeof value === 'string'
            ? value.replace(/[\t\r\n]/g, ' ').replace(/^[=+\-@"]/, "'$&")
            : String(value ?? '');
    return new Blob(
        [header, ...rows].map((row) => `${row.map(cell).join('\t')}\n`),
        { type: 'text/tab-separated-values' },
    );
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

export function addExports(chart: Chart, file: () => string, table: () => Promise<Blob>): void {
    const { section } = chart;
    const group = addHtml(find('.tools', HTMLElement, section), 'span', { class: 'exports' });
    const makers = {
        svg: () => Promise.resolve(new Blob([svgText(chart)], { type: 'image/svg+xml' })),
        png: () => png(chart),
        tsv: table,
    };
    for (const [format, make] of Object.entries(makers))
        addHtml(
            group,
            'button',
            { 'data-export': format, title: `Save the ${section.id}` },
            format.toUpperCase(),
        ).addEventListener('click', () =>
            track(
                make().then(
                    (content) => save(content, file(), `${section.id}.${format}`),
                    (failure: unknown) =>
                        (find('output', HTMLOutputElement, section).value = `Not saved: ${explain(failure)}`),
                ),
            ),
        );
}
