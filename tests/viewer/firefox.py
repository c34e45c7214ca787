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
COMMANDS = {'/url': 'Navigate', '/back': 'Back', '/execute/sync': 'ExecuteScript', '/actions': 'PerformActions',
            '/execute/async': 'ExecuteAsyncScript', '/screenshot': 'TakeScreenshot',
            '/window/rect': 'SetWindowRect'}
# With these, Firefox looks up no name and connects to nothing but the page.
QUIET = {'network.dns.disabled': True, 'network.trr.mode': 5, 'network.proxy.type': 0,
         'network.captive-portal-service.enabled': False, 'network.connectivity-service.enabled': False,
         'services.settings.server': 'data:,', 'browser.region.network.url': '', 'dom.push.connection.enabled': False,
         'app.update.disabledForTesting': True, 'app.normandy.enabled': False, 'extensions.update.enabled': False,
         'extensions.systemAddon.update.enabled': False, 'media.gmp-manager.updateEnabled': False,
         'toolkit.telemetry.enabled': False, 'datareporting.policy.dataSubmissionEnabled': False,
         'datareporting.healthreport.uploadEnabled': False, 'datareporting.usage.uploadEnabled': False,
         'browser.safebrowsing.downloads.enabled': False, 'browser.safebrowsing.malware.enabled': False,
         'browser.safebrowsing.phishing.enabled': False, 'browser.newtabpage.enabled': False}
LEAN = {'fission.autostart': False, 'dom.ipc.processPrelaunch.enabled': False, 'browser.newtab.preload': False,
        'browser.download.alwaysOpenPanel': False, 'browser.download.useDownloadDir': True,
        'browser.download.folderList': 2, 'browser.download.viewableInternally.enabledTypes': '',
        'ui.prefersReducedMotion': 1, 'marionette.port': 0}
# The browser's console also holds its own chatter.
TAKE_MESSAGES = '''const all = Services.console.getMessageArray();
    Services.console.reset();
    return all.filter(one => one.sourceName?.startsWith('http://127.0.0.1') && !(one.flags & one.infoFlag))
        .map(one => one.message);'''


class Firefox(Browser):
    def start(self, folder: Path) -> None:
        profile = folder / 'profile'
        profile.mkdir()
        settings = {**QUIET, **LEAN, 'browser.download.dir': str(self.downloads)}
        (profile / 'user.js').write_text(''.join(f'user_pref({json.dumps(name)}, {json.dumps(value)});\n'
                                                 for name, value in settings.items()))
        self.process = subprocess.Popen(
            [PROGRAM, '--headless', '--no-remote', '--marionette', '--remote-allow-system-access', '--profile',
             str(profile)], stdout=subprocess.DEVNULL, stderr=subprocess.DEVNULL,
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
