"""The installed R package against the program, and in processes of its own. bindings/r/tests has the rest."""
import os
import re
import select
import signal
import subprocess

import support
from support import r_package


class Declarations(r_package.Case):
    def test_every_command_is_a_function_with_its_options_defaults_and_help(self):
        listing = self.r('''pages <- tools::Rd_db("peakline", lib.loc = Sys.getenv("PEAKLINE_R_LIBRARY"))
            for (name in getNamespaceExports("peakline")) {
              page <- paste(pages[[sprintf("stage-%s.Rd", name)]], collapse = "")
              stopifnot(!grepl("[ (]--[a-z]", page))
              defaults <- as.list(formals(getExportedValue("peakline", name)))[-1]
              is_told <- vapply(sprintf("\\\\item{%s}", names(defaults)), grepl, NA, page, fixed = TRUE)
              writeLines(paste(name, names(defaults), vapply(defaults, toString, ""), sep = "|")[is_told])
            }''').stdout
        declared = {tuple(line.split('|')[:2]): line.split('|')[2] for line in listing.splitlines()}
        commands = set(re.findall(r'^  (\S+) ', self.peakline('--help').stdout, re.M)) - {'view', 'describe'}
        self.assertGreater(len(commands), 30)
        for command in commands:
            own_help = self.peakline(command, '--help').stdout.partition('\n  --ini ')[0]
            for name, default in re.findall(r'^  (?:-\w, )?--(\S+)(?:.*\(default: (.*)\))?', own_help, re.M):
                value = declared[command.replace('-', '_'), name.replace('-', '_')]
                if value != default and (default or value != 'FALSE'):
                    self.assertEqual(float(value), float(default), (command, name))

    def test_a_default_that_is_given_counts_as_given(self):
        code = 'peakline::calibrate("plate.tsv", apply = "models.tsv"{})'
        self.assertNotIn('takes no', self.r(code.format(''), status=1).stderr)
        self.assertIn('takes no `error_model`', self.r(code.format(', error_model = "da"'), status=1).stderr)


class Texts(r_package.Case):
    def test_paths_and_texts_in_any_locale_and_encoding(self):
        (self.folder / 'home').mkdir()
        self.peakline('simulate', '--mz', '1000:1100', '-o', 'home/µ é.mzML')
        for locale in 'C.UTF-8', 'C':
            self.r('''utf8 <- "~/\\u00b5 \\u00e9.mzML"
                for (path in c(utf8, iconv(utf8, "UTF-8", "latin1"), dir("~", "mzML", full.names = TRUE))) {
                  stopifnot(endsWith(peakline::info(path)$file, substring(utf8, 2)))
                  stopifnot(nrow(peakline::pick(path)) > 0, length(peakline::read(path)) == 1)
                }
                peakline::pick(utf8, output = "~/\\u00e9.tsv")
                texts <- c("\\u4e2d", iconv("\\u00e9", "UTF-8", "latin1"), NA, "=1+1")
                peakline::write(data.frame(text = texts, size = c(0.1, NA, 3, 1e5)), "~/table.csv")''',
                   env={'LC_ALL': locale, 'HOME': str(self.folder / 'home')})
            (self.folder / 'home/é.tsv').unlink()
            self.assertEqual((self.folder / 'home/table.csv').read_text().splitlines(),
                             ['text,size', '中,0.1', 'é,', ',3', "'=1+1,100000"])


class Interrupts(r_package.Case):
    # It prints how many threads and open files the call has left.
    SCRIPT = '''held <- function() lengths(lapply(c("/proc/self/task", "/proc/self/fd"), dir))
        before <- held()
        tryCatch(peakline::deisotope("pipe", output = "a.tsv"),
                 interrupt = function(cause) cat(held() - before))
        cat("", nrow(peakline::isotopes("C6H12O6")) > 0)'''

    def start(self):
        os.mkfifo(self.folder / 'pipe')
        child = self.enterContext(subprocess.Popen(
            r_package.command(self.SCRIPT), cwd=self.folder, stdout=subprocess.PIPE, text=True,
            preexec_fn=lambda: signal.signal(signal.SIGINT, signal.SIG_DFL)))
        self.addCleanup(child.kill)
        return child, self.enterContext(open(self.folder / 'pipe', 'wb', buffering=0))

    def test_ctrl_c_ends_a_job_and_leaves_nothing(self):
        child, pipe = self.start()
        scan = b'BEGIN IONS\nPEPMASS=500\n' + b'200 1\n' * 99 + b'END IONS\n'
        pipe.write(scan * 1000)
        child.send_signal(signal.SIGINT)
        with self.assertRaises(BrokenPipeError):
            while True:
                pipe.write(scan)
        self.assertEqual(child.communicate()[0], '0 0 TRUE')
        self.assertEqual(os.listdir(self.folder), ['pipe'])

    def test_a_further_ctrl_c_leaves_a_job_that_hangs(self):
        child, _ = self.start()
        # Signals that come close together count once.
        while not select.select([child.stdout], [], [], 1)[0]:
            child.send_signal(signal.SIGINT)
        self.assertRegex(child.communicate()[0], '^1 . TRUE$')


class Tutorial(r_package.Case):
    def test_its_code_prints_what_it_shows(self):
        blocks = re.findall(r'^```(\w+)\n(.*?)^```', (support.ROOT / 'docs/tutorial-r.md').read_text(),
                            re.M | re.S)
        code, shown = (''.join(text for kind, text in blocks if kind == wanted) for wanted in ('r', 'text'))
        self.assertEqual(self.r(code).stdout, shown)
        self.assertIn('<svg', (self.folder / 'spectrum.svg').read_text())


support.main()
