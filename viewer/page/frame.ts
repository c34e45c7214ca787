/* Draws at most once a frame, and says on the body whether the picture is still `loading`, and whether
 * the page is `busy` with that or with a chore, such as writing its address or saving a file. */

let draw = (): void => undefined;
let scheduled = false;
const pending = { work: 0, chore: 0 };
const awaitingPicture: (() => void)[] = [];

function markBusy(): void {
    const loading = scheduled || pending.work > 0;
    Object.assign(document.body.dataset, {
        loading: String(loading),
        busy: String(loading || pending.chore > 0),
    });
    if (!loading) for (const resume of awaitingPicture.splice(0)) resume();
}

/** Resolves once all that the view asks for has come, and is drawn. */
export function wholePicture(): Promise<void> {
    return new Promise((resolve) => {
        awaitingPicture.push(resolve);
        redraw();
    });
}

export function onFrame(drawAll: () => void): void {
    draw = drawAll;
}

export function redraw(): void {
    if (scheduled) return;
    scheduled = true;
    markBusy();
    requestAnimationFrame(() => {
        scheduled = false;
        draw();
        markBusy();
    });
}

/** Counts as busy until the work is done, and then draws. */
export function track(work: Promise<unknown>, kind: keyof typeof pending = 'work'): void {
    pending[kind]++;
    markBusy();
    void work.finally(() => {
        pending[kind]--;
        if (kind === 'work') redraw();
        else markBusy();
    });
}

/** A test of whether any of its arguments differs from the last time. */
export function watcher(): (...inputs: unknown[]) => boolean {
    let last: unknown[] | undefined;
    return (...inputs) => {
        const same =
            inputs.length === last?.length && inputs.every((input, i) => Object.is(input, last?.[i]));
        last = inputs;
        return !same;
    };
}
