"""Driving the page in headless Firefox. Debian has no geckodriver, so this speaks Marionette, the protocol
behind it: WebDriver's commands as JSON, each after its length and a colon."""
import json
import os
import socket
import subprocess
import time
from pathlib import Path
from typing import Any

from driving import PATIENCE, WINDOW, Browser

PROGRAM = 'firefox-esr'
COMMANDS = {'/url': 'Navigate', '/back': 'Back', '/actions': 'PerformActions',
            '/execute/sync': 'ExecuteScript', '/execute/async': 'ExecuteAsyncScript',
            '/screenshot': 'TakeScreenshot', '/window/rect': 'SetWindowRect'}
# With these, Firefox looks up no name and connects to nothing but the page.
QUIET = {'network.dns.disabled': True, 'network.trr.mode': 5, 'network.proxy.type': 0,
         'services.settings.server': 'data:,', 'browser.region.network.url': '',
         'app.update.disabledForTesting': True}
SWITCHED_OFF = '''network.captive-portal-service.enabled network.connectivity-service.enabled
    dom.push.connection.enabled app.normandy.enabled extensions.update.enabled media.gmp-manager.updateEnabled
    extensions.systemAddon.update.enabled toolkit.telemetry.enabled datareporting.policy.dataSubmissionEnabled
    datareporting.healthreport.uploadEnabled datareporting.usage.uploadEnabled browser.newtabpage.enabled
    browser.safebrowsing.downloads.enabled browser.safebrowsing.malware.enabled browser.newtab.preload
    browser.safebrowsing.phishing.enabled fission.autostart dom.ipc.processPrelaunch.enabled
    browser.download.alwaysOpenPanel'''.split()
DRIVEN = {'browser.download.useDownloadDir': True, 'browser.download.folderList': 2, 'marionette.port': 0,
          'browser.download.viewableInternally.enabledTypes': '', 'ui.prefersReducedMotion': 1,
          'ui.caretBlinkTime': 0, 'layout.frame_rate': 30}
# The browser's console also holds its own chatter.
TAKE_MESSAGES = '''const all = Services.console.getMessageArray();
    Services.console.reset();
    return all.filter(one => one.sourceName?.startsWith('http://127.0.0.1') && !(one.flags & one.infoFlag))
        .map(one => one.message);'''


class Firefox(Browser):
    def start(self, folder: Path) -> None:
        profile = folder / 'profile'
        profile.mkdir()
        settings: dict[str, object] = {**QUIET, **DRIVEN, **{name: False for name in SWITCHED_OFF},
                                       'browser.download.dir': str(self.downloads)}
        (profile / 'user.js').write_text(''.join(f'user_pref({json.dumps(name)}, {json.dumps(value)});\n'
                                                 for name, value in settings.items()))
        self.process = subprocess.Popen(
            [PROGRAM, '--headless', '--no-remote', '--marionette', '--remote-allow-system-access',
             '--profile', str(profile)], stdout=subprocess.DEVNULL, stderr=subprocess.DEVNULL,
            env={**os.environ, 'HOME': str(folder), 'MOZ_DISABLE_NONLOCAL_CONNECTIONS': '1',
                 'MOZ_CRASHREPORTER_DISABLE': '1'})
        try:
            self.connect(profile / 'MarionetteActivePort')
            self.send('WebDriver:NewSession')
            self.resize(*WINDOW)
        except BaseException:
            self.process.kill()
            raise

    def connect(self, port_file: Path) -> None:
        deadline = time.monotonic() + PATIENCE
        while not (port_file.exists() and port_file.read_text().strip()):
            if time.monotonic() > deadline or self.process.poll() is not None:
                raise RuntimeError('Firefox did not start')
            time.sleep(0.05)
        with socket.create_connection(('127.0.0.1', int(port_file.read_text())), PATIENCE) as connection:
            self.stream = connection.makefile('rwb')
        self.receive()

    def close(self) -> None:
        try:
            self.send('Marionette:Quit', flags=['eForceQuit'])
            self.process.wait(PATIENCE)
        finally:
            self.stream.close()
            self.process.kill()

    def receive(self) -> Any:
        length = b''
        while (digit := self.stream.read(1)).isdigit():
            length += digit
        if not length:
            raise RuntimeError('Firefox has hung up')
        return json.loads(self.stream.read(int(length)))

    def send(self, command: str, **parameters: object) -> Any:
        message = json.dumps([0, 1, command, parameters]).encode()
        self.stream.write(b'%d:%s' % (len(message), message))
        self.stream.flush()
        _, _, failure, result = self.receive()
        if failure:
            raise RuntimeError(failure['message'])
        return result and result.get('value')

    def call(self, path: str, method: str = 'POST', **body: object) -> Any:
        return self.send(f'WebDriver:{COMMANDS[path]}', **body)

    def console(self) -> list[str]:
        self.send('Marionette:SetContext', value='chrome')
        try:
            return list(self.run(TAKE_MESSAGES))
        finally:
            self.send('Marionette:SetContext', value='content')
