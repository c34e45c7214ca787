/* Zooming and panning a chart with the wheel, by dragging and from the keyboard. */
import type { Chart } from './chart';
import { addHtml, find } from './dom';
import type { Range } from './model';
import { confined } from './ranges';
import { amend, view, type View } from './view';

export interface Point {
    x: number;
    y: number;
}

export interface Target {
    /** All that there is. Without `y`, that axis follows the data. */
    whole(): { x: Range; y?: Range };
    /** Null means all. */
    show(x: Range | null, y: Range | null): void;
    /** Stretches an axis that follows the data; a factor of 0 undoes all stretching. */
    magnify?(factor: number): void;
    /** These two take pixels. */
    click(at: Point): void;
    describe(at: Point): string;
}

/** A hand that moves less than this means a click. */
const CLICK_PIXELS = 4;
const ZOOM_PER_PIXEL = 0.002;
const PIXELS_PER_LINE = 30;
const KEY_ZOOM = 1.6;
const KEY_PAN = 0.2;
/** Below any instrument's sampling step, in m/z and in seconds. */
const NARROWEST = 1e-3;

function scaled([low, high]: Range, factor: number, centre = (low + high) / 2): Range {
    return [centre + (low - centre) * factor, centre + (high - centre) * factor];
}

function shifted([low, high]: Range, share: number): Range {
    return [low + (high - low) * share, high + (high - low) * share];
}

function between(a: number, b: number): Range {
    return [Math.min(a, b), Math.max(a, b)];
}

export class Gestures {
    private drag: { from: Point; x: Range; y: Range; pans: boolean } | null = null;
    private readonly band: HTMLElement;
    /** The view before the first click of a series, and the clicks so far. */
    private series: { before: View; clicks: number } = { before: { ...view }, clicks: 0 };

    constructor(
        private readonly chart: Chart,
        private readonly target: Target,
    ) {
        const { host, section } = chart;
        const readout = find('output', HTMLOutputElement, section);
        this.band = addHtml(host, 'div', { class: 'band', hidden: '' });
        host.addEventListener('wheel', (event) => this.wheel(event), { passive: false });
        host.addEventListener('pointerdown', (event) => this.press(event));
        host.addEventListener('pointerup', (event) => this.release(event));
        host.addEventListener('pointercancel', () => this.cancel());
        host.addEventListener('mousedown', ({ detail }) => {
            this.series = { before: detail > 1 ? this.series.before : { ...view }, clicks: detail };
            /* A finger sends this only after it is lifted. */
            if (!this.drag && detail > 1) this.reset();
        });
        host.addEventListener('keydown', (event) => this.key(event));
        host.addEventListener('pointerleave', () => (readout.value = ''));
        host.addEventListener('pointermove', (event) => {
            readout.value = chart.hasAxes ? target.describe(this.place(event)) : '';
            this.move(event);
        });
    }

    private place(event: MouseEvent): Point {
        const { host, left, right, top, bottom } = this.chart;
        const corner = host.getBoundingClientRect();
        return {
            x: Math.min(Math.max(event.clientX - corner.left, left), right),
            y: Math.min(Math.max(event.clientY - corner.top, top), bottom),
        };
    }

    private show(x: Range, y: Range): void {
        const { chart, target } = this;
        const whole = target.whole();
        if (!chart.hasAxes || x[1] - x[0] < NARROWEST || (whole.y && y[1] - y[0] < NARROWEST)) return;
        const [newX, newY] = [confined(x, whole.x), whole.y ? confined(y, whole.y) : null];
        /* The next event may come before the next frame. */
        chart.x.range = newX ?? whole.x;
        chart.y.range = newY ?? whole.y ?? y;
        target.show(newX, newY);
    }

    private reset(): void {
        this.target.magnify?.(0);
        this.target.show(null, null);
    }

    private wheel(event: WheelEvent): void {
        event.preventDefault();
        const { x, y, width } = this.chart;
        const at = this.place(event);
        const unit = event.deltaMode ? PIXELS_PER_LINE : 1;
        const factor = Math.exp(event.deltaY * unit * ZOOM_PER_PIXEL);
        if (event.altKey) this.target.magnify?.(1 / factor);
        else if (Math.abs(event.deltaX) > Math.abs(event.deltaY))
            this.show(shifted(x.range, (event.deltaX * unit) / width), y.range);
        else this.show(scaled(x.range, factor, x.value(at.x)), scaled(y.range, factor, y.value(at.y)));
    }

    private press(event: PointerEvent): void {
        const { host, x, y } = this.chart;
        if (event.button > 1) return;
        this.series.clicks = 1;
        host.setPointerCapture(event.pointerId);
        this.drag = {
            from: this.place(event),
            x: x.range,
            y: y.range,
            pans: event.shiftKey || event.button === 1,
        };
    }

    private move(event: PointerEvent): void {
        if (!this.drag) return;
        const { from, x, y, pans } = this.drag;
        const { top, bottom, width } = this.chart;
        const to = this.place(event);
        if (pans) {
            this.show(shifted(x, (from.x - to.x) / width), shifted(y, (to.y - from.y) / (bottom - top)));
            return;
        }
        const across = between(from.x, to.x);
        const down: Range = this.target.whole().y ? between(from.y, to.y) : [top, bottom];
        this.band.hidden = false;
        Object.assign(this.band.style, {
            left: `${across[0]}px`,
            width: `${across[1] - across[0]}px`,
            top: `${down[0]}px`,
            height: `${down[1] - down[0]}px`,
        });
    }

    private cancel(): void {
        this.drag = null;
        this.band.hidden = true;
    }

    /** No click can know that a second will follow, so a double-click takes back what the first did. It is
     * counted here, since Chromium sends no `dblclick` if the plot was redrawn in between. */
    private click(at: Point): void {
        if (this.series.clicks > 1) {
            amend(this.series.before);
            this.reset();
        } else if (this.chart.hasAxes) this.target.click(at);
    }

    private release(event: PointerEvent): void {
        const drag = this.drag;
        this.cancel();
        if (!drag || drag.pans) return;
        const { x, y } = this.chart;
        const [from, to] = [drag.from, this.place(event)];
        const [wide, tall] = [Math.abs(to.x - from.x) > CLICK_PIXELS, Math.abs(to.y - from.y) > CLICK_PIXELS];
        if (!wide && !tall) this.click(to);
        else
            this.show(
                wide ? between(x.value(from.x), x.value(to.x)) : x.range,
                tall ? between(y.value(from.y), y.value(to.y)) : y.range,
            );
    }

    private key(event: KeyboardEvent): void {
        const [x, y] = [this.chart.x.range, this.chart.y.range];
        const zoom = (factor: number) => () => this.show(scaled(x, factor), scaled(y, factor));
        const pan = (right: number, up: number) => () =>
            this.show(shifted(x, right * KEY_PAN), shifted(y, up * KEY_PAN));
        const reset = (): void => this.reset();
        const lift = (up: number) =>
            this.target.magnify ? () => this.target.magnify?.(KEY_ZOOM ** up) : pan(0, up);
        const actions: Record<string, () => void> = {
            '+': zoom(1 / KEY_ZOOM),
            '=': zoom(1 / KEY_ZOOM),
            '-': zoom(KEY_ZOOM),
            ArrowLeft: pan(-1, 0),
            ArrowRight: pan(1, 0),
            ArrowUp: lift(1),
            ArrowDown: lift(-1),
            '0': reset,
            Home: reset,
            Escape: () => this.cancel(),
        };
        const action = actions[event.key];
        if (!action || event.ctrlKey || event.metaKey || event.altKey) return;
        event.preventDefault();
        action();
    }
}
