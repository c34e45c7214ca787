"""Quantitation: from runs to tables of ions and proteins by samples. See docs/tutorial-quantify.md."""


include: 'common.smk'


if len(SAMPLES) < 2 and not FASTA:
    raise WorkflowError('without proteins, quantitation needs at least two samples')
MAPS = for_each('features/{sample}.tsv')
MATCHES = for_each('matches/{sample}.tsv') if FASTA else []
DESIGN = optional_files('design')
# Plain linking knows of neither fractions nor channels, and needs two runs.
HAS_DESIGN = DESIGN or any('fraction' in sample.design for sample in SAMPLES.values())
IS_PLAIN = not FASTA or len(SAMPLES) > 1 and not HAS_DESIGN
EMPTY_MAP = r"printf 'mz\tcharge\trt\tintensity\n'"


rule all:
    input:
        [result('quantities.tsv'), result('stats.tsv')] if IS_PLAIN else [],
        result('report.html'),


if FASTA:

    include: 'search.smk'
    include: 'experiment.smk'

else:

    rule summary:
        input:
            MAPS,
        output:
            result('report.html'),
        log:
            result('logs/report.jsonl'),
        params:
            **step('report'),
        shell:
            CALL + '--kind runs -o {output:q} -- {input:q}'


# With proteins, `quantify` flags a run that has bad data (status 1), and the rest go on.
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
        CALL + '-o {output:q} -- {input:q}' + (' || {{ test $? = 1 && {EMPTY_MAP} >{output:q}; }}' if FASTA else '')


# A map that cannot be aligned, such as a blank's, is named by `align` (status 3), and its column stays empty.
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
        CALL + '--out-dir {params.folder:q} -- {input:q} || test $? = 3; '
        'for map in {output:q}; do test -e "$map" || {EMPTY_MAP} >"$map"; done'


rule link:
    input:
        maps=rules.align.output,
        matches=MATCHES,
    output:
        result('quantities.tsv'),
    log:
        result('logs/link.jsonl'),
    params:
        **step('link'),
        ids=['--ids', ','.join(MATCHES)] if FASTA else [],
    threads: 4
    shell:
        CALL + '{params.ids:q} -o {output:q} -- {input.maps:q}'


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
