/* Arithmetic on intervals, and searching lists. */
import type { Curve, Range } from './model';

export function contains([low, high]: Range, value: number): boolean {
    return value >= low && value <= high;
}

export function overlap(a: Range, b: Range): boolean {
    return a[0] <= b[1] && b[0] <= a[1];
}

/** Wider by a share of its width on each side, and by at least `least`. */
export function padded([low, high]: Range, share: number, least = 0): Range {
    const margin = Math.max((high - low) * share, least);
    return [low - margin, high + margin];
}

export function extent(values: Iterable<number | null>): Range | null {
    let [low, high] = [Infinity, -Infinity];
    for (const value of values) {
        if (value === null) continue;
        low = Math.min(low, value);
        high = Math.max(high, value);
    }
    return low <= high ? [low, high] : null;
}

/** The range moved inside the whole; null if it covers that. */
export function confined([low, high]: Range, whole: Range): Range | null {
    if (high - low >= whole[1] - whole[0]) return null;
    const shift = Math.max(whole[0] - low, 0) + Math.min(whole[1] - high, 0);
    return [low + shift, high + shift];
}

/** Where the line through the points crosses `at`, if it does. */
export function crossing({ x, y }: Curve, at: number): number[] {
    const after = x.findIndex((value) => value > at);
    const [x0, x1, y0 = 0, y1 = 0] = [x[after - 1], x[after], y[after - 1], y[after]];
    return x0 === undefined || x1 === undefined ? [] : [y0 + ((y1 - y0) * (at - x0)) / (x1 - x0)];
}

/** The least and the greatest y of the curves within the range of x, taking in 0. Where points are joined,
 * the line counts up to the edges. */
export function heights(curves: Curve[], range: Range, areJoined = false): Range {
    const values = curves.flatMap((curve) => [
        ...curve.y.filter((_, i) => contains(range, curve.x[i] ?? NaN)),
        ...(areJoined ? range.flatMap((end) => crossing(curve, end)) : []),
    ]);
    return extent([0, ...values]) ?? [0, 0];
}

export function stretched({ x, y }: Curve, factor: number): Curve {
    return { x, y: y.map((value) => value * factor) };
}

/** The item of least distance, if that is below `limit`. */
export function nearest<T>(
    items: readonly T[],
    distance: (item: T) => number,
    limit = Infinity,
): T | undefined {
    let best: T | undefined;
    for (const item of items) {
        const own = distance(item);
        if (own < limit) [best, limit] = [item, own];
    }
    return best;
}
