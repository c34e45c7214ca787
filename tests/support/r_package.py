"""What the tests of the R package share. scripts/check-r installs it, and names the folder."""
import os
import sys

import support

if 'PEAKLINE_R_LIBRARY' not in os.environ:
    print('skipped: scripts/check-r runs it')
    sys.exit(support.SKIPPED)


def command(code, *arguments):
    """In the code, the arguments are `given`."""
    prelude = ('invisible(loadNamespace("peakline", lib.loc = Sys.getenv("PEAKLINE_R_LIBRARY")))\n'
               'given <- commandArgs(trailingOnly = TRUE)\n')
    return ['Rscript', '--vanilla', '-e', prelude + code, *map(str, arguments)]


class Case(support.Case):
    def r(self, code, *arguments, **options):
        return self.run_program(*command(code, *arguments), **options)

    def assert_same_table(self, name, text, but=()):
        """The file has R's numbers in full; `text` is the program's, and they must round to it."""
        ours, theirs = support.table((self.folder / name).read_text()), support.table(text)
        self.assertEqual((len(ours), list(ours[0])), (len(theirs), list(theirs[0])))
        for own, row in zip(ours, theirs):
            for column, cell in row.items():
                if cell != own[column] and column not in but:
                    digits, _, exponent = cell.partition('e')
                    last_place = 10 ** (int(exponent or 0) - len(digits.partition('.')[2]))
                    # Whole numbers, too, may be rounded to six digits.
                    reach = max(0.5001 * last_place, 0 if '.' in cell else 5e-6 * abs(float(cell)))
                    self.assertAlmostEqual(float(own[column]), float(cell), delta=reach, msg=(name, column))
        return len(ours)
