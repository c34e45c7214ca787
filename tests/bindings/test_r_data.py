"""The installed R package on real data."""
import support
from support import r_package

MYOGLOBIN = support.DATA / 'spectra/myoglobin_maldi.tsv'
HEK = [support.DATA / f'lcms/hek_{number}.mzML.gz' for number in (2, 3)]
HUMAN = support.DATA / 'proteins/human_with_entrapment.fasta.gz'


class RealData(r_package.Case):
    def test_myoglobin_gives_the_ions_of_the_program(self):
        self.r('''spectrum <- peakline::read(given)[[1]]
            peakline::write(peakline::deisotope(given), "path.tsv")
            peakline::write(peakline::deisotope(spectrum$mz, spectrum$intensity), "vectors.tsv")
            points <- read.delim(given)
            foreign <- MALDIquant::createMassSpectrum(points[[1]], points[[2]])
            peakline::write(peakline::deisotope(foreign), "maldiquant.tsv")''', MYOGLOBIN)
        ions = self.peakline('deisotope', MYOGLOBIN).stdout
        for name in 'path.tsv', 'vectors.tsv', 'maldiquant.tsv':
            self.assertGreater(self.assert_same_table(name, ions), 100)

    def test_search_and_quantify_give_the_tables_of_the_program(self):
        self.r('''peakline::write(peakline::search(given[2], fasta = given[1]), "search.tsv")
            found <- peakline::quantify(given[-1], fasta = given[1])
            stopifnot(file.exists(file.path(found$path, "report.html")))
            tables <- peakline::tables(found)
            for (name in names(tables)) peakline::write(tables[[name]], paste0(name, ".tsv"))''',
               HUMAN, *HEK)
        matches = self.peakline('search', HEK[0], '--fasta', HUMAN).stdout
        self.assertGreater(self.assert_same_table('search.tsv', matches), 100)
        self.peakline('quantify', *HEK, '--fasta', HUMAN, '--out-dir', 'results')
        for name in 'proteins.tsv', 'peptides.tsv', 'ions.tsv', 'matches.tsv':
            written = (self.folder / 'results' / name).read_text()
            self.assertGreater(self.assert_same_table(name, written), 100)


support.main(shared=True)
