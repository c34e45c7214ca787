"""No include points against the layers of docs/architecture.md, and no files depend on each other."""
import collections
import graphlib
import re
import unittest

import support

LAYERS = (['core'], ['numeric'], ['chem'], ['signal'], ['deisotope'], ['deconvolve'],
          ['calibrate', 'identify', 'quantify', 'simulate'], ['io'], ['plot'], ['run'])
DEPTH = {name: depth for depth, names in enumerate(LAYERS) for name in names}


def library_files(pattern):
    """The text of each file without its comments, by the name under which it is included."""
    folder = support.ROOT / 'src'
    return {str(path.relative_to(folder)): re.sub(r'/\*.*?\*/', '', path.read_text(), flags=re.S)
            for path in folder.rglob(pattern)}


class Layers(unittest.TestCase):
    def assert_no_circle(self, needs, least_edges=100):
        self.assertGreater(sum(map(len, needs.values())), least_edges)
        try:
            graphlib.TopologicalSorter(needs).prepare()
        except graphlib.CycleError as circle:
            self.fail(' needs '.join(reversed(circle.args[1])))

    def test_headers_include_each_other_in_no_circle(self):
        self.assert_no_circle({name: re.findall(r'#include "(.*)"', text)
                               for name, text in library_files('*.h').items()})

    def test_sources_call_each_other_in_no_circle(self):
        """A shared header hides such a circle from the includes."""
        sources = library_files('*.c')
        definition = re.compile(r'^(?!static|typedef)\w[\w *]*\b(pk_\w+)(?:\(|(?:\[\w*\])? =)', re.M)
        home = {symbol: name for name, text in sources.items() for symbol in definition.findall(text)}
        self.assert_no_circle({name: {home.get(word, name) for word in re.findall(r'pk_\w+', text)} - {name}
                               for name, text in sources.items()})

    def test_a_layer_includes_only_itself_and_those_above(self):
        sources = sorted((support.ROOT / 'src').rglob('*.[ch]'))
        self.assertGreater(len(sources), 100)
        for path in sources:
            own = path.relative_to(support.ROOT / 'src').parts[0]
            for folder in re.findall(r'#include "([^/"]+)', path.read_text()):
                allowed = folder in (own, 'peakline') or DEPTH.get(folder, len(LAYERS)) < DEPTH[own]
                self.assertTrue(allowed, f'{path} includes from {folder}')

    def test_front_ends_include_only_public_headers_and_their_own(self):
        homes = [support.ROOT / name for name in ('include', 'cli', 'viewer')]
        for folder in 'cli', 'viewer/server':
            sources = sorted((support.ROOT / folder).rglob('*.[ch]'))
            self.assertGreater(len(sources), 3)
            for path in sources:
                for name in re.findall(r'#include "(.*)"', path.read_text()):
                    found = any((home / name).is_file() for home in homes)
                    self.assertTrue(found and '..' not in name, f'{path} includes {name}')

    def test_the_programs_modules_include_each_other_in_no_circle(self):
        """A source and its header are one module."""
        needs = collections.defaultdict(set)
        for path in (support.ROOT / 'cli').rglob('*.[ch]'):
            own = str(path.relative_to(support.ROOT / 'cli').with_suffix(''))
            needs[own] |= set(re.findall(r'#include "(.*)\.h"', path.read_text())) - {own}
        self.assert_no_circle(needs, least_edges=30)

    def test_the_library_names_parameters_and_not_flags(self):
        """Except in a whole command line, which is in single quotes."""
        for name, text in library_files('*.[ch]').items():
            for literal in re.findall(r'"(?:[^"\\\n]|\\.)*"', text):
                self.assertNotRegex(re.sub(r"\B'[^']*'", '', literal), r'[ "]--[a-z]{2}', name)

    def test_public_headers_include_only_each_other(self):
        headers = sorted((support.ROOT / 'include').rglob('*.h'))
        self.assertGreater(len(headers), 1)
        for path in headers:
            self.assertNotRegex(path.read_text(), r'#include "(?!peakline/)')


support.main()
