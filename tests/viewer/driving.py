"""Running `peakline view`, and driving its page in headless Chromium. The benchmark uses this too."""
import base64
import http.client
import json
import os
import re
import shutil
import signal
import subprocess
import time
from collections.abc import Mapping, Sequence
from pathlib import Path
from typing import Any
from urllib.parse import urlencode, urlsplit

PATIENCE = 60
WINDOW = (1280, 900)
PROGRAMS = ('chromium', 'chromedriver')
# With these, Chromium looks up no name and connects to nothing but the page.
QUIET_FLAGS = ['--headless', '--disable-gpu', '--disable-quic', '--no-first-run', '--disable-sync',
               '--disable-background-networking', '--disable-component-update', '--no-proxy-server',
               '--host-resolver-rules=MAP * ~NOTFOUND, EXCLUDE 127.0.0.1', '--remote-debugging-pipe',
               '--disable-dev-shm-usage']
SHIFT, ENTER, RIGHT, DOWN = '\ue008', '\ue007', '\ue014', '\ue015'
SETTLE = '''const done = arguments[0];
    const check = () => document.body.dataset.busy === 'false' ? done() : setTimeout(check, 20);
    requestAnimationFrame(() => setTimeout(check));'''

Point = tuple[float, float]


def exchange(port: int, method: str, path: str, body: str | None = None,
             headers: Mapping[str, str] | None = None) -> tuple[http.client.HTTPResponse, bytes]:
    connection = http.client.HTTPConnection('127.0.0.1', port, timeout=PATIENCE)
    try:
        connection.request(method, path, body, dict(headers or {}))
        response = connection.getresponse()
        return response, response.read()
    finally:
        connection.close()


class Server:
    def __init__(self, program: Path, *arguments: object, **options: Any) -> None:
        self.process = subprocess.Popen([str(program), 'view', '--quiet', *map(str, arguments)], text=True,
                                        stdout=subprocess.PIPE, stderr=subprocess.PIPE, **options)
        assert self.process.stdout
        self.address: str = self.process.stdout.readline().strip()
        self.messages = ''
        if not self.address:
            raise RuntimeError(self.process.communicate()[1])
        self.port, self.root = urlsplit(self.address).port or 0, urlsplit(self.address).path

    def get(self, route: str, **query: object) -> bytes:
        response, body = exchange(self.port, 'GET', f'{self.root}api/{route}?{urlencode(query)}')
        if response.status != 200:
            raise RuntimeError(f'{response.status}: {body.decode()}')
        return body

    def ask(self, route: str, **query: object) -> Any:
        return json.loads(self.get(route, **query))

    def wait_until_read(self, file: int = 0) -> None:
        while self.ask('run', file=file, **{'from': 10 ** 9})['reading']:
            time.sleep(0.01)

    def read_all(self, file: int = 0) -> Any:
        """The file's list of scans and the like, once it has been read."""
        self.wait_until_read(file)
        return self.ask('run', file=file)

    def stop(self) -> int:
        if self.process.returncode is None:
            self.process.send_signal(signal.SIGTERM)
            self.messages = self.process.communicate(timeout=PATIENCE)[1]
        return self.process.wait()


class Browser:
    """A WebDriver session of Chromium. Places are fractions of an element's width and height. Each action
    waits until the page has drawn its result."""

    def __init__(self, folder: Path) -> None:
        self.downloads, self.session = folder / 'downloads', ''
        self.downloads.mkdir()
        self.saved_name = ''
        self.start(folder)

    def start(self, folder: Path) -> None:
        self.driver = subprocess.Popen(['chromedriver', '--port=0'], text=True, stdout=subprocess.PIPE,
                                       stderr=subprocess.DEVNULL)
        assert self.driver.stdout
        ports = (re.search(r'successfully on port (\d+)', line) for line in self.driver.stdout)
        self.port = int(next(found for found in ports if found)[1])
        flags = [*QUIET_FLAGS, f'--user-data-dir={folder / "profile"}', '--window-size=%d,%d' % WINDOW]
        options = {'binary': shutil.which('chromium'), 'args': flags + ['--no-sandbox'] * (os.geteuid() == 0),
                   'prefs': {'download.default_directory': str(self.downloads),
                             'profile.default_content_setting_values.automatic_downloads': 1}}
        wanted = {'goog:chromeOptions': options, 'goog:loggingPrefs': {'browser': 'WARNING'}}
        try:
            self.session = '/' + self.call('', capabilities={'alwaysMatch': wanted})['sessionId']
        finally:
            if not self.session:
                self.close()

    def close(self) -> None:
        if self.session:
            self.call('', 'DELETE')
        self.driver.terminate()
        self.driver.wait()
        assert self.driver.stdout
        self.driver.stdout.close()

    def call(self, path: str, method: str = 'POST', **body: object) -> Any:
        response, text = exchange(self.port, method, f'/session{self.session}{path}',
                                  json.dumps(body) if method == 'POST' else None)
        value = json.loads(text)['value']
        if response.status != 200:
            raise RuntimeError(value['message'])
        return value

    def resize(self, width: int, height: int) -> None:
        self.call('/window/rect', width=width, height=height)

    def run(self, script: str, *arguments: object) -> Any:
        return self.call('/execute/sync', script=script, args=arguments)

    def settle(self) -> None:
        self.call('/execute/async', script=SETTLE, args=[])

    def open(self, address: str) -> None:
        self.call('/url', url=address)
        self.settle()

    def back(self) -> None:
        self.call('/back')
        self.settle()

    def attributes(self, selector: str, name: str) -> list[str]:
        return list(self.run('return [...document.querySelectorAll(arguments[0])]'
                             '.map(e => e.getAttribute(arguments[1]))', selector, name))

    def value(self, selector: str) -> str:
        return str(self.run('return document.querySelector(arguments[0]).value', selector))

    def texts(self, selector: str) -> list[str]:
        return list(self.run('return [...document.querySelectorAll(arguments[0])].map(e => e.textContent)',
                             selector))

    def boxes(self, selector: str) -> list[list[float]]:
        """Left, top, right and bottom of each element."""
        return list(self.run('''return [...document.querySelectorAll(arguments[0])]
            .map(e => e.getBoundingClientRect()).map(r => [r.left, r.top, r.right, r.bottom])''', selector))

    def console(self) -> list[str]:
        """The warnings and errors since the last call."""
        return [entry['message'] for entry in self.call('/se/log', type='browser')]

    def pointing(self, kind: str, selector: str, at: Point, **more: object) -> dict[str, object]:
        left, top, right, bottom = self.boxes(selector)[0]
        return dict(more, type=kind, duration=0, x=round(left + at[0] * (right - left)),
                    y=round(top + at[1] * (bottom - top)))

    def act(self, kind: str, actions: Sequence[Mapping[str, object]]) -> None:
        self.call('/actions', actions=[{'type': kind, 'id': kind, 'actions': actions}])

    def drag(self, selector: str, *path: Point, holding: str = '') -> None:
        moves = [self.pointing('pointerMove', selector, at) for at in path]
        if holding:
            self.act('key', [{'type': 'keyDown', 'value': holding}])
        self.act('pointer', [moves[0], {'type': 'pointerDown', 'button': 0}, *moves[1:],
                             {'type': 'pointerUp', 'button': 0}])
        if holding:
            self.act('key', [{'type': 'keyUp', 'value': holding}])
        self.settle()

    def click(self, selector: str, at: Point = (0.5, 0.5)) -> None:
        self.drag(selector, at)

    def double_click(self, selector: str, at: Point) -> None:
        press: list[dict[str, object]] = [{'type': f'pointer{way}', 'button': 0} for way in ('Down', 'Up')]
        self.act('pointer', [self.pointing('pointerMove', selector, at), *press, *press])
        self.settle()

    def choose(self, selector: str, value: object) -> None:
        """An item of a menu, whose list a headless browser does not open."""
        self.run("""const menu = document.querySelector(arguments[0]);
            menu.value = arguments[1];
            menu.dispatchEvent(new Event('change'))""", selector, str(value))
        self.settle()

    def wheel(self, selector: str, at: Point, delta: int) -> None:
        self.act('wheel', [self.pointing('scroll', selector, at, deltaX=0, deltaY=delta)])
        self.settle()

    def press(self, keys: str) -> None:
        self.act('key', [{'type': kind, 'value': key} for key in keys for kind in ('keyDown', 'keyUp')])
        self.settle()

    def enter(self, selector: str, text: str, ending: str = ENTER) -> None:
        self.run('const box = document.querySelector(arguments[0]); box.focus(); box.select()', selector)
        self.press(text + ending)

    def download(self, selector: str) -> bytes:
        """Its name goes to `saved_name`."""
        self.click(selector)
        deadline = time.monotonic() + PATIENCE
        while not (saved := [path for path in self.downloads.glob('*-*.???') if path.stat().st_size]):
            if time.monotonic() > deadline:
                raise RuntimeError('nothing was saved')
            time.sleep(0.02)
        content, self.saved_name = saved[0].read_bytes(), saved[0].name
        saved[0].unlink()
        return content

    def screenshot(self) -> bytes:
        return base64.b64decode(self.call('/screenshot', 'GET'))
