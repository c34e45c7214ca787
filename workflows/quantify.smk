"""Label-free quantitation: from runs to a table of ions by samples. See docs/tutorial-quantify.md."""


include: 'common.smk'


if len(SAMPLES) < 2:
    raise WorkflowError('quantitation needs at least two samples')
MAPS = for_each('features/{sample}.tsv')
MATCHES = for_each('matches/{sample}.mzid') if FASTA else []
IDS = ['--ids', ','.join(MATCHES)] if FASTA else []


rule all:
    input:
        result('quantities.tsv'),
        result('stats.tsv'),
        result('report.html'),


if FASTA:

    include: 'search.smk'


rule features:
    input:
        raw_file,
    output:
        result('features/{sample}.tsv'),
    log:
        result('logs/features.{sample}.jsonl'),
    params:
        **step('features'),
    threads: 4
    shell:
        CALL + '-o {output:q} -- {input:q}'


rule align:
    input:
        MAPS,
    output:
        for_each('aligned/{sample}.tsv'),
    log:
        result('logs/align.jsonl'),
    params:
        **step('align'),
        folder=result('aligned'),
    threads: 4
    shell:
        CALL + '--out-dir {params.folder:q} -- {input:q}'


rule link:
    input:
        maps=rules.align.output,
        matches=MATCHES,
    output:
        table=result('quantities.tsv'),
        proteins=[result('proteins.tsv')] if FASTA else [],
    log:
        result('logs/link.jsonl'),
    params:
        **step('link'),
        ids=lambda wildcards, output: [*IDS, '--protein-table', *output.proteins] if FASTA else [],
    threads: 4
    shell:
        CALL + '{params.ids:q} -o {output.table:q} -- {input.maps:q}'


rule stats:
    input:
        MAPS,
    output:
        result('stats.tsv'),
    log:
        result('logs/stats.jsonl'),
    params:
        **step('stats'),
    shell:
        CALL + '-o {output:q} -- {input:q}'


rule summary:
    input:
        maps=MAPS,
        matches=MATCHES,
        fasta=FASTA,
    output:
        result('report.html'),
    log:
        result('logs/report.jsonl'),
    params:
        **step('report'),
        ids=[*IDS, *FASTA_FLAGS],
        threshold=flags_of('link', ['q-value']),
    shell:
        CALL + '--kind runs {params.ids:q} {params.threshold:q} -o {output:q} -- {input.maps:q}'
