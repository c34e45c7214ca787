"""The links of the manual's guides lead somewhere, and its table of names holds only what the program has."""
import re

import support

DOCS = support.ROOT / 'docs'
GUIDES = ('commands', 'install', 'methods', 'other-programs', 'pipelines', 'workflows')


def anchors(page):
    return {re.sub(r'[^\w -]', '', heading.lower()).replace(' ', '-')
            for heading in re.findall(r'^#+ (.*)', page.read_text(), re.M)}


class Manual(support.Case):
    def test_links(self):
        for page in [*(DOCS / f'{name}.md' for name in GUIDES), *DOCS.glob('tutorial-*.md')]:
            for file, anchor in re.findall(r'\]\(([\w./-]*)(?:#([\w-]+))?\)', page.read_text()):
                with self.subTest(page=page.name, file=file, anchor=anchor):
                    target = page.parent / file if file else page
                    self.assertTrue(target.exists())
                    self.assertTrue(not anchor or anchor in anchors(target))

    def test_our_names_for_those_of_other_programs(self):
        cells = re.findall(r'\|([^|\n]*)\|$', (DOCS / 'other-programs.md').read_text(), re.M)
        calls = re.findall(r'(?:^| )`([a-z][^`]*)`', '\n'.join(cells).replace('`spot`', ''))
        self.assertGreater(len(calls), 40)
        for call in calls:
            described = self.peakline(call.split()[0], '--help').stdout
            for option, choice in re.findall(r'(--[\w-]+)(?: ([a-z][\w-]*))?', call):
                self.assertRegex(described, rf'\n  {option}\s(.*|NAME.*(\n {{8}}.*)*){choice}')


support.main()
