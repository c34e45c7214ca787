"""OpenMS reads our feature maps, linked maps and warps, and we read its."""
import support
from support import DATA, table


class OpenMS(support.Case):
    def openms(self, *command):
        environment = {'OPENMS_DISABLE_UPDATE_CHECK': 'ON', 'OPENMS_HOME_PATH': str(self.folder)}
        return self.run_program(*command, env=environment).stdout

    def validate(self, name, schema):
        self.run_program('xmllint', '--noout', '--schema', DATA / 'schemas' / schema, name)

    def exported(self, name, kind):
        self.openms('TextExporter', '-in', name, '-out', 'export.tsv')
        lines = (line.split('\t') for line in (self.folder / 'export.tsv').read_text().splitlines())
        return [[float(cell) for cell in line[1:3]] for line in lines if line[0] == kind]

    def assert_same_places(self, exported, rows):
        self.assertEqual(len(exported), len(rows))
        for (rt, mz), row in zip(exported, rows):
            self.assertAlmostEqual(rt, float(row['rt']), delta=0.01)
            self.assertAlmostEqual(mz, float(row['mz']), delta=1e-4)

    def test_maps_warps_and_tables_pass_both_ways(self):
        for run in (1, 2):
            self.peakline('simulate', '--instrument', 'orbitrap', '--centroided', '--mz', '500:600', '--ions',
                          80,
                          '--duration', 200, '--drift', 20, '--run', run, '-o', f'{run}.mzML')
            self.peakline('features', f'{run}.mzML', '-o', f'{run}.featureXML')
        self.validate('1.featureXML', 'FeatureXML_1_9.xsd')
        ours = self.rows('convert', '1.featureXML')
        self.assertIn(f'Number of features: {len(ours)}', self.openms('FileInfo', '-in', '1.featureXML'))
        self.assert_same_places(self.exported('1.featureXML', 'FEATURE'), ours)

        self.peakline('align', '2.featureXML', '--reference', '1.featureXML', '-o', 'aligned.featureXML',
                      '--write-warps')
        self.validate('aligned.featureXML', 'FeatureXML_1_9.xsd')
        self.validate('aligned.trafoXML', 'TrafoXML_1_1.xsd')
        self.openms('MapRTTransformer', '-in', '2.featureXML', '-trafo_in', 'aligned.trafoXML', '-out',
                    'theirs.featureXML')
        both = (self.rows('convert', name) for name in ('theirs.featureXML', 'aligned.featureXML'))
        for theirs, own in zip(*both, strict=True):
            self.assertAlmostEqual(float(theirs['rt']), float(own['rt']), delta=0.002)

        linked = self.rows('link', '1.featureXML', 'aligned.featureXML')
        self.peakline('link', '1.featureXML', 'aligned.featureXML', '-o', 'ours.consensusXML')
        self.validate('ours.consensusXML', 'ConsensusXML_1_7.xsd')
        self.assertRegex(self.openms('FileInfo', '-in', 'ours.consensusXML'),
                         rf'total consensus features: +{len(linked)}')
        self.assert_same_places(self.exported('ours.consensusXML', 'CONSENSUS'), linked)

        self.openms('FeatureLinkerUnlabeledKD', '-in', '1.featureXML', 'aligned.featureXML', '-out',
                    'theirs.consensusXML')
        self.assert_same_places(self.exported('theirs.consensusXML', 'CONSENSUS'),
                                self.rows('convert', 'theirs.consensusXML'))

    def test_their_map_is_read_and_dewarped_as_they_do_it(self):
        theirs = DATA / 'results/LCMS-centroided.featureXML'
        self.assert_same_places(self.exported(theirs, 'FEATURE'), self.rows('convert', theirs))
        self.write('pairs.tsv', 'mz\trt\treference_mz\treference_rt\n500\t100\t500\t130\n')
        self.peakline('fit-warp', 'pairs.tsv', '--model', 'shift', '-o', 'shift.trafoXML')
        self.openms('MapRTTransformer', '-trafo_in', 'shift.trafoXML', '-trafo_out', 'back.trafoXML',
                    '-invert')
        self.peakline('dewarp', theirs, '--warp', 'back.trafoXML', '-o', 'moved.featureXML')
        moved = table(self.peakline('convert', 'moved.featureXML').stdout)
        self.assert_same_places(self.exported('moved.featureXML', 'FEATURE'), moved)
        for row in moved:
            self.assertAlmostEqual(float(row['rt']), float(row['rt_original']) - 30, delta=0.002)
            self.assertLess(float(row['rt_start']), float(row['rt']))


support.main(shared=True,
             programs=['FileInfo', 'TextExporter', 'MapRTTransformer', 'FeatureLinkerUnlabeledKD', 'xmllint'])
