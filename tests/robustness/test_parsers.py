"""Every fuzz target on its seeds, and on seeded mutations of them. Most telling with sanitizers."""
import re
import sys

import support

REPLAY = support.PEAKLINE.parent / 'fuzz' / 'replay'
MUTATIONS = 300


class Parsers(support.Case):
    def test_seeds_are_accepted_and_mutations_do_no_harm(self):
        self.run_program(sys.executable, '-B', support.ROOT / 'fuzz' / 'seeds.py', 'seeds')
        listing = self.run_program(REPLAY, env={'FUZZ_TARGET': ''}, status=2).stderr
        targets = re.sub('.*:', '', listing).split()
        self.assertCountEqual(targets, [path.name for path in (self.folder / 'seeds').iterdir()])
        for target in targets:
            with self.subTest(target):
                (self.folder / target).mkdir()
                seeds = sorted((self.folder / 'seeds' / target).iterdir())
                accepted = self.run_program(REPLAY, MUTATIONS, *seeds,
                                            env={'FUZZ_TARGET': target, 'FUZZ_FOLDER': target}).stdout
                self.assertEqual(int(accepted), len(seeds))


support.main()
