"""The steps of `peakline quantify`: a job for each run, and one for all of them."""
import csv
import itertools

PREPARED = for_each('prepared/{sample}.run')
TABLES = ('matches.tsv', 'ions.tsv', 'origins.tsv', 'transfers.tsv', 'places.tsv', 'warps.tsv',
          'peptides.tsv', 'proteins.tsv', 'runs.tsv', 'msstats.csv', 'quantities.mzTab')


localrules:
    design,
    split_matches,


def changed_settings(command, instance):
    """The defaults, the names that differ from them, and the settings in force. A list has a pair for each item."""
    def settings(call):
        done = subprocess.run([*shlex.split(call), '--write-ini', '-'], capture_output=True, text=True, check=True)
        return re.findall(r'^([\w-]+) =[ ]?(.*)', done.stdout, re.M)

    given, usual = settings(resolve(command, instance)[0]), settings(resolve(command, None, None)[0])
    return usual, {name for name, _ in set(given) ^ set(usual)}, given


@functools.cache
def search_flags(instance):
    """What [search] sets holds for `quantify` too, unless that has a setting of its own."""
    known, own, _ = changed_settings('quantify', instance)
    _, changed, given = changed_settings('search', instance)
    names = changed & dict(known).keys() - own - {'input', 'fasta', 'out-dir', 'threads', 'log'}
    return [f'--{name}={value}' for name, value in given if name in names]


rule prepare:
    input:
        run=raw_file,
        fasta=FASTA,
    output:
        result('prepared/{sample}.run'),
    log:
        result('logs/prepare.{sample}.jsonl'),
    params:
        **step('quantify'),
        search=lambda wildcards: search_flags(SAMPLES[wildcards.sample].instance),
    threads: 4
    resources:
        mem_mb=6000,  # the default of --memory, and the spectra
    shell:
        CALL + '{params.search:q} {FASTA_FLAGS:q} --prepare {output:q} -- {input.run:q}'


rule design:
    output:
        result('design.tsv'),
    params:
        text=lambda wildcards: sample_sheet.design_of(SAMPLES),
    run:
        Path(output[0]).write_text(params.text, encoding='utf-8')


# Status 3 says that a run has failed; it is flagged in the report, and the tables hold the rest.
rule quantify:
    input:
        runs=[sample.file for sample in SAMPLES.values()],
        prepared=PREPARED,
        design=DESIGN or rules.design.output,
        fasta=FASTA,
    output:
        [result(name) for name in (*TABLES, 'report.html')],
    log:
        result('logs/quantify.jsonl'),
    params:
        **step('quantify'),
        search=search_flags(None),
        prepared=[f'--prepared={path}' for path in PREPARED],
    threads: 4
    resources:
        mem_mb=6000,
    shell:
        CALL + '{params.search:q} {FASTA_FLAGS:q} {params.prepared:q} --design {input.design:q} '
        '--out-dir {RESULTS:q} -- {input.runs:q} || test $? = 3'


# Both tables have the runs in the order of the samples.
rule split_matches:
    input:
        matches=result('matches.tsv'),
        runs=result('runs.tsv'),
    output:
        MATCHES,
    run:
        with open(input.matches, encoding='utf-8') as matches, open(input.runs, encoding='utf-8') as runs:
            header = next(matches)
            columns = header.rstrip('\n').split('\t')
            parts = itertools.groupby(matches, lambda line: dict(zip(columns, line.split('\t'))).get('run'))
            for path, quality in zip(output, csv.DictReader(runs, delimiter='\t')):
                lines = next(parts)[1] if int(quality['spectra']) else []
                Path(path).write_text(header + ''.join(lines), encoding='utf-8')
