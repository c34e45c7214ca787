"""Reporter ions, against runs that are written from theory."""
import functools
import re

import support
from support.acquisition import isolation
from support.labels import KITS, TMT, centroids, profile, tagged_run
from support.spectra import mzml, precursor, term

NAMES = list(KITS['tmt10'])
SHEET = 'Mass Tag,Reporter Ion,-2,-1,Monoisotopic,+1,+2\n' + ''.join(
    f'TMT10-{name},{TMT[name]},0.0%,2.0%,100%,6.0%,0.5%\n' for name in NAMES)


def impure(shares):
    """By the distance between channels, of which carbon-13 makes two and nitrogen-15 one."""
    return lambda amounts: [sum(share * amounts[i - step] for step, share in shares.items()
                                if 0 <= i - step < len(amounts)) for i in range(len(amounts))]


class Reporters(support.Case):
    def measure(self, text, kit, *options):
        return self.rows('reporters', self.write('run.mzML', text), '--reporters', kit, *options)

    def assert_amounts(self, rows, kit, truth, within=1e-4):
        self.assertEqual(len(rows), len(truth))
        for row, amounts in zip(rows, truth):
            for name, amount in zip(KITS[kit], amounts):
                self.assertAlmostEqual(float(row[name]) / amount, 1, delta=within, msg=name)

    def test_every_kit(self):
        for kit in KITS:
            text, truth = tagged_run(kit)
            rows = self.measure(text, kit)
            self.assertEqual(list(rows[0])[:2 + len(KITS[kit])], ['spectrum', 'purity', *KITS[kit]])
            self.assert_amounts(rows, kit, truth)

    def test_an_offset_does_not_swap_n_and_c(self):
        for offset in -0.0063, 0.004, 0.012:
            text, truth = tagged_run('tmt16', offset=offset)
            self.assert_amounts(self.measure(text, 'tmt16'), 'tmt16', truth)

    def test_profiles(self):
        text, truth = tagged_run('tmt10', 8, make=functools.partial(profile, fwhm=0.002))
        self.assert_amounts(self.measure(text, 'tmt10'), 'tmt10', truth, 0.02)

    def test_an_ion_trap(self):
        text, truth = tagged_run('itraq4', offset=0.1, scatter=0.04)
        self.assert_amounts(self.measure(text, 'itraq4'), 'itraq4', truth)

    def test_unresolved_doublets_are_refused(self):
        for options in {'make': functools.partial(profile, fwhm=0.012)}, {'scatter': 0.05}:
            make = options.get('make') or (lambda peaks, **rest: centroids(peaks[:10:2] + peaks[10:], **rest))
            run = self.write('run.mzML', tagged_run('tmt10', **{**options, 'make': make})[0])
            self.assert_fails('reporters', run, '--reporters', 'tmt10', saying=['run.mzML', 'N and C'])

    def test_a_wrong_kit_is_named(self):
        run = self.write('run.mzML', tagged_run('tmt16')[0])
        self.assertIn('which tmt10 does not have',
                      self.peakline('reporters', run, '--reporters', 'tmt10').stderr)
        self.assert_fails('reporters', run, '--reporters', 'itraq4', saying=['reporter ion of itraq4'])
        self.assert_fails('reporters', run, saying=['--reporters'], status=2)

    def test_tmt6_does_not_take_the_twins_of_its_channels(self):
        text, truth = tagged_run('tmt10')
        self.assert_amounts(self.measure(text, 'tmt6'), 'tmt6',
                            [[amounts[i] for i in (0, 1, 4, 5, 8, 9)] for amounts in truth])
        self.assertIn('which tmt6 does not have',
                      self.peakline('reporters', 'run.mzML', '--reporters', 'tmt6').stderr)

    def test_one_common_fragment_is_no_kit(self):
        run = self.write('run.mzML', tagged_run('itraq4', offset=-0.019, mix=lambda _: [0, 9e4, 0, 0])[0])
        self.assertIn('few spectra', self.peakline('reporters', run, '--reporters', 'itraq4').stderr)

    def test_purity_is_interpolated_between_survey_scans(self):
        def survey(other, time):
            return centroids([(500, 60), (500.5017, 40), (500.25, other), (502, 900), (502.01, 5)], time=time)
        tandem = centroids([(mz, 100) for mz in KITS['tmt6'].values()], level=2, time=1,
                           precursor=isolation(500, 2, 2))
        row, = self.measure(mzml([survey(20, 0), tandem, survey(100, 4)]), 'tmt6')
        self.assertAlmostEqual(float(row['purity']), 100 / 140, 3)

    def test_ms3_belongs_to_its_ms2_spectrum(self):
        def ms3(height, precursors):
            inner = ''.join(re.sub('</?precursorList[^>]*>', '', one) for one in precursors)
            return centroids([(mz, height) for mz in KITS['tmt11'].values()], level=3,
                             precursor=f'<precursorList count="{len(precursors)}">{inner}</precursorList>')
        fragments = [(126.1, 5), (400, 30), (600, 50), (600.6, 20)]
        spectra = [centroids(fragments, level=2, precursor=precursor(mz, 2)) for mz in (510, 520, 530)]
        spectra += [ms3(200, [precursor(400, of='scan=2'), precursor(600, of='scan=2'), precursor(520)]),
                    ms3(100, [precursor(400), precursor(510)]), ms3(300, [precursor(400, of='scan=99')])]
        done = self.peakline('reporters', self.write('run.mzML', mzml(spectra)), '--reporters', 'tmt11')
        self.assertEqual([(row['spectrum'], row['131C'], row['sps_ions'], row['sps_purity'])
                          for row in support.table(done.stdout)],
                         [('0', '100', '1', '1.0000'), ('1', '200', '2', '0.8000')])
        self.assertIn('1 MS3 spectra are left out', done.stderr)

    def test_the_filter_line_names_the_precursor(self):
        spectra = [centroids([(400, 30)], level=2, precursor=precursor(mz, 2)) for mz in (510, 520)]
        line = term(1000512, 'FTMS + c NSI d Full ms3 510.00@cid35.00 400.00@hcd65.00 [110.00-500.00]')
        spectra.append(centroids([(mz, 7) for mz in KITS['tmt6'].values()], level=3, scan=line))
        self.assertEqual([row['spectrum'] for row in self.measure(mzml(spectra), 'tmt6')], ['0'])

    def test_impurities_in_the_forms_of_data_sheets(self):
        text, truth = tagged_run('tmt10',
                                 mix=impure({-2: 2 / 108.5, 0: 100 / 108.5, 2: 6 / 108.5, 4: 0.5 / 108.5}))
        of_total = 'channel\t-1\t+1\t+2\n' + ''.join(f'{name}\t1.8433\t5.53\t0.4608\n' for name in NAMES)
        for sheet in (SHEET, of_total, SHEET.replace(',', ';').replace('.', ','), 'Lot AB1234\n\n' + SHEET,
                      SHEET.replace('131N', '131').replace(',-', ',\u2212').replace('0.0%', 'N/A'),
                      of_total.replace('channel', '').replace('+', '')):
            self.assert_amounts(self.measure(text, 'tmt10', '--impurities', self.write('lot.csv', sheet)),
                                'tmt10', truth, 1e-3)

    def test_impurities_by_isotope_and_by_named_channel(self):
        def mix(amounts):
            return [amount * (0.96 if name.endswith('N') else 1) +
                    (0.04 * amounts[i + 1] if i % 2 == 0 else 0)
                    for i, (name, amount) in enumerate(zip(NAMES, amounts))]
        text, truth = tagged_run('tmt10', mix=mix)
        by_isotope = 'tag,-1 (-13C),-1 (-15N),+13C\n' + ''.join(
            f'{name},0,{4 if name.endswith("N") else "N/A"},0\n' for name in NAMES)
        by_channel = 'tag,-1,+1\n' + ''.join(
            f'{name},{f"4.0% ({NAMES[i - 1]})" if i % 2 else "0%"},0%\n' for i, name in enumerate(NAMES))
        for sheet in by_isotope, by_channel:
            self.assert_amounts(self.measure(text, 'tmt10', '--impurities', self.write('lot.csv', sheet)),
                                'tmt10', truth)

    def test_an_empty_channel_does_not_turn_negative(self):
        text, _ = tagged_run('tmt10', mix=lambda amounts: amounts[:2] + [1] + amounts[3:])
        rows = self.measure(text, 'tmt10', '--impurities', self.write('lot.csv', SHEET))
        self.assertEqual({row['127C'] for row in rows}, {'0'})

    def test_bad_sheets(self):
        run = self.write('run.mzML', tagged_run('tmt10', 3)[0])
        for sheet, cause in [(SHEET.replace('TMT10-128C', 'TMT10-128'), 'no row for channel 128C'),
                             (SHEET.replace('6.0%', 'six', 1), "line 2: 'six' under '+1'"),
                             (SHEET + 'TMT10-126,126.1,0,0,100,1,0\n', 'second row'),
                             (SHEET.replace('-2,', '-1,'), 'same shift'),
                             (SHEET.replace('-2,-1', 'less,least'), 'lighter'),
                             (SHEET.replace('-2,', '(2),'), "'(2)' is not a shift"),
                             (SHEET.replace('6.0%', '#REF!', 1), 'not a percentage'),
                             ('tag,-1,+1\n' + ''.join(f'{name},0.01,0.06\n' for name in NAMES), 'fractions')]:
            self.assert_fails('reporters', run, '--reporters', 'tmt10', '--impurities',
                              self.write('lot.csv', sheet), saying=['lot.csv', cause])


if __name__ == '__main__':
    support.main()
