"""The viewer's molecules are those of `deconvolve`, and lead to their charge states and back."""
import support
from driving import PROGRAMS
from samples import BrowserCase

INTACT = support.DATA / 'intact'


class Molecules(BrowserCase):
    def charges(self):
        return sorted(int(text[:-1]) for text in self.page.texts('#spectrum .labels text'))

    def test_the_table_and_the_mass_spectrum_are_those_of_the_command(self):
        path = INTACT / 'calmodulin.jdx.gz'
        listed = self.rows('deconvolve', path, '--q-value', 0.2, '--mass-spectrum', 'masses.tsv')
        self.page.open(self.serve(path).address + '#mass=0:1000000')
        self.page.click('[data-fit=deconvolve]')
        self.page.enter('#q', '0.2')
        shown = self.saved_rows('#table-export')
        for one, row in zip(sorted(shown, key=lambda one: float(one['average_mass'])), listed, strict=True):
            self.assertAlmostEqual(float(one['average_mass']), float(row['average_mass']), places=3)
            self.assertAlmostEqual(float(one['q_value']), float(row['q_value']), places=4)
            self.assertEqual(one['charges'], row['charges'])
        self.assertIn('q ≤ 0.2', ' '.join(self.page.texts('#masses .key text')))
        points = self.saved_rows('#masses [data-export=tsv]')
        for point, row in zip(points, support.table((self.folder / 'masses.tsv').read_text()), strict=True):
            self.assertAlmostEqual(float(point['mass']), float(row['mass']), places=3)
        self.assertIn(b'Labels: average mass', self.page.download('#masses [data-export=svg]'))

    def test_masses_and_charge_states_lead_to_each_other(self):
        page = self.page
        address = self.serve(INTACT / 'growth_hormone.mzML').address
        page.open(address + '#fit=deconvolve&mass=22105:22145')
        page.click('#masses .x .domain', (0.5, -5))
        self.assertAlmostEqual(float(self.selected()[0]), 22111.04, delta=0.1)
        self.assertLessEqual(set(range(12, 19)), set(self.charges()))
        page.click('[data-table=charges]')
        page.click('#table [data-row="3"]')
        charge, (low, high) = int(self.selected()[0]), self.range('mz')
        self.assertEqual(self.charges(), [charge])
        self.assertAlmostEqual((low + high) / 2, 22125 / charge + 1.007, delta=0.3)

        adduct = (22125 + 22) / 15 + 1.007
        page.open(address + f'#fit=deconvolve&mz={adduct - 2}:{adduct + 2}')
        page.click('#spectrum .x .domain', (0.5, -5))
        self.assertAlmostEqual(float(self.view('molecule')), 22111.04 + 21.98, delta=1.1)
        self.assertIn('M+Na', self.selected())
        self.assertEqual(len(page.boxes('#masses .selected')), 1)


if __name__ == '__main__':
    support.main(shared=True, programs=PROGRAMS)
