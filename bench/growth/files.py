"""How `info`, `convert` and `filter` grow with their input."""
import base64
import random
import struct
from collections.abc import Callable
from pathlib import Path

from harness import PEAKLINE, growth, scratch, speed_file

LEVEL = '<cvParam cvRef="MS" accession="MS:1000511" name="ms level" value="1"/>'


def spectrum(index: int, points: int = 1, attributes: str = '', params: str = LEVEL) -> str:
    """Its points are out of order."""
    draw = random.Random(index)
    values = base64.b64encode(struct.pack(f'<{points}d', *(draw.uniform(100, 2000) for _ in range(points))))
    arrays = ''.join(f'<binaryDataArray><cvParam accession="MS:1000523"/><cvParam accession="MS:{role}"/>'
                     f'<binary>{values.decode()}</binary></binaryDataArray>' for role in (1000514, 1000515))
    return (f'<spectrum index="{index}" id="scan={index + 1}" defaultArrayLength="{points}"{attributes}>'
            f'{params}<binaryDataArrayList count="2">{arrays}</binaryDataArrayList></spectrum>\n')


def mzml(spectra: str, header: str = '') -> str:
    return f'<mzML version="1.1.0">{header}<run id="r"><spectrumList>{spectra}</spectrumList></run></mzML>'


def many(template: str, count: int) -> str:
    return ''.join(template.replace('#', str(number)) for number in range(count))


def with_groups(spectra: str, count: int) -> str:
    groups = many(f'<referenceableParamGroup id="g#">{LEVEL}</referenceableParamGroup>', count)
    return mzml(spectra, f'<referenceableParamGroupList>{groups}</referenceableParamGroupList>')


def with_sources(count: int) -> str:
    files = many('<sourceFile id="f#" name="#.dta" location="file:///"/>', count)
    steps = many('<dataProcessing id="p#"><processingMethod softwareRef="s#"/></dataProcessing>', count)
    return mzml(many(spectrum(0, attributes=' sourceFileRef="f#" dataProcessingRef="p#"'), count),
                f'<fileDescription><sourceFileList>{files}</sourceFileList></fileDescription>'
                f'<dataProcessingList>{steps}</dataProcessingList>')


REFERENCE = '<referenceableParamGroupRef ref="g#"/>'
WORST_CASES: list[tuple[str, int, Callable[[int], str]]] = [
    ('one huge spectrum', 200_000, lambda count: mzml(spectrum(0, count))),
    ('one huge spectrum as text', 300_000, lambda count: many('#.5\t7\n', count)),
    ('tiny spectra in mzML', 20_000, lambda count: mzml(spectrum(0) * count)),
    ('tiny spectra in MGF', 100_000, lambda count: 'BEGIN IONS\n1 2\nEND IONS\n' * count),
    ('a long title', 6_000_000, lambda count: f'BEGIN IONS\nTITLE={"a" * count}\n1 2\nEND IONS\n'),
    ('many columns', 100_000, lambda count: 'mz,intensity' + many(',c#', count) + '\n1,2' + ',3' * count),
    ('a long attribute', 4_000_000, lambda count: mzml(spectrum(0, attributes=f' a="{"a" * count}"'))),
    ('many attributes', 20_000, lambda count: mzml(spectrum(0, attributes=many(' a#="1"', count)))),
    ('a group for each spectrum', 5000,
     lambda count: with_groups(many(spectrum(0, params=REFERENCE), count), count)),
    ('many groups in one spectrum', 10_000,
     lambda count: with_groups(spectrum(0, params=many(REFERENCE, count)), count)),
    ('a source and a step for each spectrum', 5000, with_sources),
]


def usual_runs(folder: Path) -> None:
    files = [speed_file(folder, copies) for copies in (30, 300)]
    for job in ('info --check', 'convert --to mzML', 'convert --to mzXML', 'convert --to cdf',
                'convert --to tsv', 'filter --mz 400:900 --to mzML'):
        growth(job, *([PEAKLINE, *job.split(), file] for file in files))


def worst_cases(folder: Path) -> None:
    files = [folder / 'usual', folder / 'tenfold']
    for case, usual, make in WORST_CASES:
        for file, count in zip(files, (usual, 10 * usual)):
            file.write_text(make(count))
        growth(f'convert, {case}', *([PEAKLINE, 'convert', file, '--to=mzML', '--representation=centroid']
                                     for file in files))


def long_lists(folder: Path) -> None:
    def listing(count: int) -> list[object]:
        path = folder / f'{count}.mgf'
        path.write_text('BEGIN IONS\n1 2\nEND IONS\n' * 10 * count)
        return [PEAKLINE, 'filter', path, '--spectra', many('#,', count) + f'{count}:',
                '--id', many('index=#,', count)]

    def batch(count: int) -> list[object]:
        files = [folder / f'{number}.txt' for number in range(count)]
        for file in files:
            file.write_text('1 2\n')
            file.with_suffix('.tsv').touch()
        return [PEAKLINE, 'convert', *files, '--to', 'tsv', '--out-dir', folder]

    growth('filter, long lists of positions and ids', listing(1000), listing(10_000))
    growth('convert, many files', batch(300), batch(3000))


def main() -> None:
    for cases in usual_runs, worst_cases, long_lists:
        with scratch() as folder:
            cases(folder)


if __name__ == '__main__':
    main()
