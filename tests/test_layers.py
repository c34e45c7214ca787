"""No include points against the layers of docs/architecture.md."""
import re
import unittest

import support

LAYERS = (['core'], ['numeric'], ['chem'], ['signal'], ['deisotope'],
          ['calibrate', 'identify', 'quantify', 'simulate'], ['io'], ['plot'], ['run'])
DEPTH = {name: depth for depth, names in enumerate(LAYERS) for name in names}


class Layers(unittest.TestCase):
    def test_a_layer_includes_only_itself_and_those_above(self):
        sources = sorted((support.ROOT / 'src').rglob('*.[ch]'))
        self.assertGreater(len(sources), 100)
        for path in sources:
            own = path.relative_to(support.ROOT / 'src').parts[0]
            for folder in re.findall(r'#include "([^/"]+)', path.read_text()):
                allowed = folder in (own, 'peakline') or DEPTH.get(folder, len(LAYERS)) < DEPTH[own]
                self.assertTrue(allowed, f'{path} includes from {folder}')

    def test_public_headers_include_only_each_other(self):
        headers = sorted((support.ROOT / 'include').rglob('*.h'))
        self.assertGreater(len(headers), 1)
        for path in headers:
            self.assertNotRegex(path.read_text(), r'#include "(?!peakline/)')


support.main()
