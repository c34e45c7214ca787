"""The reader of the workflows' sample sheets."""
import importlib
import sys

import support

sys.path.insert(0, str(support.ROOT / 'workflows'))
sample_sheet = importlib.import_module('sample_sheet')

SHEET = 'sample\tfile\tinstance\trole\tnote\nA1\tµ 1.txt\t\t\tfirst\n007\tb.txt\t2\tcalibrant\t\n'


class Sheets(support.Case):
    def read(self, content):
        self.write('µ 1.txt', '')
        self.write('b.txt', '')
        return list(sample_sheet.read_samples(self.write('sheet', content)).values())

    def test_sheets_as_spreadsheets_save_them(self):
        expected = [sample_sheet.Sample('A1', str(self.folder / 'µ 1.txt'), None, False),
                    sample_sheet.Sample('007', str(self.folder / 'b.txt'), 2, True)]
        for content in (SHEET, SHEET.replace('\t', ';').replace('\n', '\r\n').encode('cp1252'),
                        SHEET.replace('\t', ', ').replace('b.txt', '"b.txt"').encode('utf-8-sig'),
                        SHEET.encode('utf-16'), f'Batch 7\n\n{SHEET.replace("file", "File")}\t\t\n# end'):
            self.assertEqual(self.read(content), expected)

    def test_mistakes_are_named(self):
        for old, new, saying in (('file', 'path', 'expected a header'), ('007', 'A1', 'line 3: .* twice'),
                                 ('007', '../x', 'line 3: .* needs a name'), ('b.txt', 'c', "no file 'c'"),
                                 ('instance', 'instanse', 'did you mean instance'), ('\t2', '\t0', 'from 1'),
                                 ('calibrant', 'blank', 'neither'), ('first', 'a\tb', 'more cells'),
                                 ('note', 'file', 'two columns'), (SHEET, 'sample,file', 'no samples')):
            with self.assertRaisesRegex(sample_sheet.SheetError, saying):
                self.read(SHEET.replace(old, new))

    def test_one_file_is_not_two_samples(self):
        first = self.write('µ 1.txt', '')
        (self.folder / 'soft').symlink_to(first)
        (self.folder / 'hard').hardlink_to(first)
        for name in first.name, f'../{self.folder.name}/{first.name}', str(first), 'soft', 'hard':
            with self.assertRaisesRegex(sample_sheet.SheetError, "line 3: .*'A1' and '007' are one file"):
                self.read(SHEET.replace('b.txt', name))


support.main()
