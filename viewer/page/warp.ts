/* From the time of one run to that of another, by way of the aligned time. */
import { scaleLinear } from 'd3-scale';
import type { Dataset } from './dataset';

/** A single knot is a shift. */
function through(from: number[], to: number[]): (rt: number) => number {
    if (from.length < 2) return (rt) => rt + (to[0] ?? 0) - (from[0] ?? 0);
    const scale = scaleLinear().domain(from).range(to);
    return (rt) => scale(rt) ?? rt;
}

/** The map that `align --reference` names is not rewritten, so one without a warp counts as the reference. */
export function areAligned(a: Dataset, b: Dataset): boolean {
    return a !== b && !!a.features.length && !!b.features.length && a.warp.x.length + b.warp.x.length > 0;
}

export function timeIn(target: Dataset, source: Dataset): (rt: number) => number {
    if (!areAligned(target, source)) return (rt) => rt;
    const [align, restore] = [through(source.warp.x, source.warp.y), through(target.warp.y, target.warp.x)];
    return (rt) => restore(align(rt));
}
