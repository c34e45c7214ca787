"""The viewer on a run of 1.3 GB, in headless Chromium: the first picture, and zooms."""
import statistics
import sys
import time

from harness import PEAKLINE, ROOT, scratch, speed_file

sys.path.append(str(ROOT / 'tests' / 'viewer'))
from driving import Browser, Server  # noqa: E402

COPIES = 5800
FIRST_PICTURE_GOAL, ZOOM_GOAL = 2000, 100

FIRST_PICTURE = '''const done = arguments[0];
    const parts = ['#chromatogram .signal', '#map image', '#spectrum .signal'];
    const check = () => parts.every(part => document.querySelector(part))
        ? setTimeout(() => done(document.querySelector('#status').textContent))
        : requestAnimationFrame(check);
    check();'''

# From a turn of the wheel until every answer has come and the frame that shows them has been rendered.
ZOOM = '''const [selector, deltaY, routes, done] = arguments;
    const chart = document.querySelector(selector), box = chart.getBoundingClientRect();
    const answered = () => routes.every(name =>
        performance.getEntriesByType('resource').some(entry => entry.name.includes(`api/${name}?`)));
    performance.clearResourceTimings();
    const start = performance.now();
    const check = () => document.body.dataset.loading === 'false' && answered()
        ? setTimeout(() => done(performance.now() - start)) : requestAnimationFrame(check);
    chart.dispatchEvent(new WheelEvent('wheel', {deltaY, clientX: box.x + box.width * 0.3,
                                                 clientY: box.y + box.height * 0.7}));
    requestAnimationFrame(check);'''


def report(name: str, milliseconds: float, goal: float, remark: str = '') -> None:
    print(f'{name}: {milliseconds:.0f} ms (goal {goal}{"" if milliseconds <= goal else ", missed"}){remark}',
          flush=True)


def time_zooms(page: Browser, name: str, pane: str, routes: list[str]) -> None:
    times = []
    for delta in [-300] * 10 + [300] * 10:
        times.append(page.call('/execute/async', script=ZOOM, args=[f'#{pane} .chart', delta, routes]))
        page.settle()
    report(f'{name}, median of {len(times)}', statistics.median(times), ZOOM_GOAL,
           f'; slowest {max(times):.0f} ms')


def main() -> None:
    with scratch() as folder:
        run = speed_file(folder, COPIES)
        print(f'{run.stat().st_size / 1e9:.2f} GB, {3 * COPIES} spectra, no index; browser already open')
        page = Browser(folder)
        start = time.perf_counter()
        server = Server(PEAKLINE, run)
        try:
            page.call('/url', url=server.address)
            status = page.call('/execute/async', script=FIRST_PICTURE, args=[])
            report('first picture', 1000 * (time.perf_counter() - start), FIRST_PICTURE_GOAL, f'; {status}')
            server.read_all()
            page.settle()
            print(f'whole run on the map: {time.perf_counter() - start:.1f} s')
            time_zooms(page, 'zoom of the map and the chromatogram', 'map', ['map', 'chromatogram'])
            time_zooms(page, 'zoom of a spectrum', 'spectrum', ['spectrum'])
            page.click('[data-fit=deisotope]')
            time_zooms(page, 'zoom of a spectrum with its isotope patterns', 'spectrum', ['spectrum'])
            page.open(f'{server.address}#fit=deisotope&scan=3&pinned=0.0,0.6')
            time_zooms(page, 'the same, mirrored against two others', 'spectrum', ['spectrum'])
        finally:
            page.close()
            server.stop()


if __name__ == '__main__':
    main()
