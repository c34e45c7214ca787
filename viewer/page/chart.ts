/* A pair of axes in an SVG element. Styles are attributes, so that the element is its own export. */
import { axisBottom, axisLeft } from 'd3-axis';
import { scaleLinear, type ScaleLinear } from 'd3-scale';
import { select } from 'd3-selection';
import { GREY, INK } from './colours';
import { addSvg, find, type Attributes } from './dom';
import { superscript } from './format';
import { redraw } from './frame';
import type { Curve, Range } from './model';

const FONT_FAMILY = 'Helvetica, Arial, sans-serif';
const FONT_SIZE = 12;
const MARGIN = { left: 72, right: 72, top: 24, bottom: 38 };
const LINE_HEIGHT = 16;
const MOST_TITLE_LINES = 2;
/** In a key: the room for a symbol, and between entries. */
const KEY = { symbol: 24, gap: 14 };
const TICK_SPACING = { x: 100, y: 45 };
/** Renderers drop lines whose ends are much further off screen. */
const FAR_PIXELS = 1e6;

const ruler = document.createElement('canvas').getContext('2d');
if (ruler) ruler.font = `${FONT_SIZE}px ${FONT_FAMILY}`;

export function textWidth(text: string): number {
    return ruler?.measureText(text).width ?? text.length * FONT_SIZE;
}

export function shortened(text: string, width: number): string {
    const share = width / textWidth(text);
    return share >= 1 ? text : `${text.slice(0, Math.max(0, Math.floor(text.length * share) - 2))}…`;
}

/** Broken at spaces, and within a word that fills a line by itself. */
function wrapped(text: string, width: number): string[] {
    const lines = [''];
    for (const word of text.split(/(?<= )/))
        for (const piece of textWidth(word) > width ? word : [word]) {
            const line = lines.pop() ?? '';
            lines.push(
                ...(line && textWidth((line + piece).trimEnd()) > width ? [line, piece] : [line + piece]),
            );
        }
    return lines;
}

/** The symbol is a path around the origin, or else a line. Without one, the entry is a remark. */
export type KeyEntry = [name: string, symbol?: Attributes];

export class Axis {
    readonly scale: ScaleLinear<number, number>;

    constructor(
        public range: Range,
        pixels: Range,
    ) {
        this.scale = scaleLinear()
            .domain([...range])
            .range([...pixels]);
    }

    pixel(value: number): number {
        return Math.round(Math.max(-FAR_PIXELS, Math.min(FAR_PIXELS, this.scale(value) ?? 0)) * 10) / 10;
    }

    value(pixel: number): number {
        return this.scale.invert(pixel);
    }
}

export class Chart {
    readonly host: HTMLElement;
    readonly svg: SVGSVGElement;
    readonly left = MARGIN.left;
    /** Below the title and the key. */
    top = MARGIN.top;
    x = new Axis([0, 1], [0, 1]);
    y = new Axis([0, 1], [0, 1]);
    /** Clipped to the axes. */
    plot: SVGElement;
    /** False while only a message is on show. */
    hasAxes = false;
    /** The intensity that the y axis calls 100%; 0 if it is not relative. */
    fullScale = 0;
    /** Intensities below the axis are those of another spectrum, and have no sign. */
    isMirrored = false;

    constructor(readonly section: HTMLElement) {
        this.host = find('.chart', HTMLElement, section);
        this.plot = this.svg = addSvg(this.host, 'svg', {
            'font-family': FONT_FAMILY,
            'font-size': FONT_SIZE,
            fill: INK,
        });
        new ResizeObserver(redraw).observe(this.host);
    }

    get right(): number {
        return Math.max(this.left + 1, this.host.clientWidth - MARGIN.right);
    }

    get bottom(): number {
        return Math.max(this.top + 1, this.host.clientHeight - MARGIN.bottom);
    }

    get width(): number {
        return this.right - this.left;
    }

    clear(title: string): void {
        const [width, height] = [this.host.clientWidth, this.host.clientHeight];
        select(this.svg)
            .attr('width', width)
            .attr('height', height)
            .attr('viewBox', `0 0 ${width} ${height}`);
        this.svg.replaceChildren();
        this.hasAxes = false;
        addSvg(this.svg, 'rect', { width, height, fill: 'white' });
        const room = this.lineWidth;
        const lines = wrapped(title, room);
        const rest = lines.splice(MOST_TITLE_LINES - 1).join('');
        if (rest) lines.push(shortened(rest, room));
        this.write(lines, { class: 'title', x: this.left, y: 16 });
        this.top = MARGIN.top + (lines.length - 1) * LINE_HEIGHT;
    }

    /** Text may run into the right margin. */
    private get lineWidth(): number {
        return this.width + MARGIN.right - KEY.gap;
    }

    private write(lines: string[], style: Attributes): void {
        const text = addSvg(this.svg, 'text', style);
        lines.forEach((line, i) => addSvg(text, 'tspan', { x: style.x ?? 0, dy: i && LINE_HEIGHT }, line));
    }

    /** In lines of its own below the title, up to a third of the height. Call it before drawAxes. */
    key(entries: KeyEntry[]): void {
        const group = addSvg(this.svg, 'g', { class: 'key' });
        let x = Infinity;
        for (const [i, [name, symbol]] of entries.entries()) {
            const indent = symbol ? KEY.symbol : 0;
            const text = shortened(name, this.lineWidth - indent);
            if (x + indent + textWidth(text) > this.left + this.lineWidth) {
                const isFull = i > 0 && this.top > this.host.clientHeight / 3;
                [x, this.top] = [this.left, this.top + LINE_HEIGHT];
                if (isFull) {
                    addSvg(group, 'text', { x, y: this.top - 8 }, `and ${entries.length - i} more`);
                    return;
                }
            }
            const transform = `translate(${x + 10},${this.top - 12})`;
            if (symbol) addSvg(group, 'path', { d: 'M-9,0H9', fill: 'none', ...symbol, transform });
            addSvg(group, 'text', { x: x + indent, y: this.top - 8 }, text);
            x += indent + textWidth(text) + KEY.gap;
        }
    }

    say(message: string): void {
        const lines = wrapped(message, this.width);
        this.write(lines, {
            class: 'message',
            x: this.left + this.width / 2,
            y: (this.top + this.bottom - (lines.length - 1) * LINE_HEIGHT) / 2,
            'text-anchor': 'middle',
            fill: GREY,
        });
    }

    /** `reserve` pixels stay free below the y axis. With `fullScale`, that shows percentages. */
    drawAxes(x: Range, xName: string, y: Range, yName: string, reserve = 0, fullScale = 0): void {
        const { left, top, width, bottom } = this;
        const id = `${this.section.id}-clip`;
        addSvg(addSvg(this.svg, 'clipPath', { id }), 'rect', {
            x: left,
            y: top,
            width,
            height: bottom - top,
        });
        this.plot = addSvg(this.svg, 'g', { 'clip-path': `url(#${id})` });
        this.x = new Axis(x, [left, this.right]);
        const count = Math.max(2, width / TICK_SPACING.x);
        const axis = axisBottom<number>(this.x.scale).ticks(count, 'f').tickSizeOuter(0);
        select(addSvg(this.svg, 'g', { class: 'x', transform: `translate(0,${bottom})` }))
            .call(axis)
            .attr('font-size', 11)
            .attr('font-family', null);
        this.name(xName, { x: left + width / 2, y: bottom + 32 });
        this.y = this.drawYAxis(y, yName, [bottom - reserve, top], fullScale);
        this.fullScale = fullScale;
        this.hasAxes = true;
    }

    /** Very large and very small ticks share a power of ten, which goes into the name. An axis without a
     * name is not drawn. */
    drawYAxis(range: Range, name: string, pixels: Range, fullScale = 0): Axis {
        const y = new Axis(range, pixels);
        if (!name) return y;
        const power = Math.floor(Math.log10(Math.max(-range[0], range[1])));
        const shift = name !== 'm/z' && (power > 3 || power < -2) ? power : 0;
        const unit = fullScale ? fullScale / 100 : 10 ** shift;
        const { scale } = new Axis([range[0] / unit, range[1] / unit], pixels);
        const count = Math.max(2, (pixels[0] - pixels[1]) / TICK_SPACING.y);
        const format = scale.tickFormat(count, 'f');
        const axis = axisLeft<number>(scale)
            .tickValues(scale.ticks(count).filter((tick) => !fullScale || Math.abs(tick) <= 100))
            .tickFormat((tick) => format(this.isMirrored && name === 'Intensity' ? Math.abs(tick) : tick))
            .tickSizeOuter(0);
        select(addSvg(this.svg, 'g', { class: 'y', transform: `translate(${this.left},0)` }))
            .call(axis)
            .attr('font-size', 11)
            .attr('font-family', null);
        const turned = (x: number): Attributes => ({
            transform: `translate(${x},${(pixels[0] + pixels[1]) / 2}) rotate(-90)`,
        });
        this.name(name, turned(14));
        if (name !== 'm/z')
            this.name(
                fullScale ? '(relative, %)' : shift ? `(10${superscript(shift)} a.u.)` : '(a.u.)',
                turned(28),
            );
        return y;
    }

    private name(text: string, place: Attributes): void {
        addSvg(
            this.svg,
            'text',
            { ...place, 'text-anchor': 'middle', 'font-style': text === 'm/z' ? 'italic' : 'normal' },
            text,
        );
    }

    path(d: string, style: Attributes): void {
        if (d) addSvg(this.plot, 'path', { d, fill: 'none', 'stroke-linejoin': 'round', ...style });
    }

    line(curve: Curve, y = this.y): string {
        return curve.x
            .map((x, i) => `${i ? 'L' : 'M'}${this.x.pixel(x)},${y.pixel(curve.y[i] ?? 0)}`)
            .join('');
    }

    sticks(curve: Curve, y = this.y): string {
        return curve.x
            .map((x, i) => `M${this.x.pixel(x)},${y.pixel(0)}V${y.pixel(curve.y[i] ?? 0)}`)
            .join('');
    }

    /** For a stroke with round caps. */
    dots(curve: Curve): string {
        return curve.x.map((x, i) => `M${this.x.pixel(x)},${this.y.pixel(curve.y[i] ?? 0)}h0`).join('');
    }

    /** A vertical line through the whole plot. */
    marker(x: number | null | undefined, style: Attributes): void {
        if (typeof x === 'number') this.path(`M${this.x.pixel(x)},${this.top}V${this.bottom}`, style);
    }

    /** At the right end of the title's line, for entries that are known only once the axes are drawn. */
    legend(entries: [name: string, symbol: Attributes][]): void {
        let x = this.right + MARGIN.right - KEY.gap;
        for (const [name, symbol] of [...entries].reverse()) {
            x -= textWidth(name) + 36;
            addSvg(this.svg, 'path', {
                d: 'M-9,0H9',
                fill: 'none',
                ...symbol,
                transform: `translate(${x + 22},12)`,
            });
            addSvg(this.svg, 'text', { x: x + 36, y: 16 }, name);
        }
        const title = find('.title tspan', SVGTSpanElement, this.svg);
        title.textContent = shortened(title.textContent, x - this.left);
    }
}
