"""A MALDI plate: from raw spectra to calibrated identifications. See docs/tutorial-plate.md."""


include: 'common.smk'


require_fasta()
SPOTS = for_each('ions/{sample}.tsv', [name for name, sample in SAMPLES.items() if not sample.is_calibrant])
CALIBRANTS = for_each('ions/{sample}.tsv', [name for name, sample in SAMPLES.items() if sample.is_calibrant])
if len(CALIBRANTS) > 1 or not SPOTS:
    raise WorkflowError('a plate needs samples, and takes its calibrant spots from one file or folder')
# The report searches again, and must do so as fingerprint did.
SEARCH_SETTINGS = ('tol', 'enzyme', 'missed-cleavages', 'fixed-mods', 'variable-mods', 'max-variable-mods',
                   'keep-methionine', 'expect', 'components', 'keep-ubiquitous', 'ubiquitous-share')


rule all:
    input:
        result('proteins.tsv'),
        result('report.html'),


rule deisotope:
    input:
        raw_file,
    output:
        result('ions/{sample}.tsv'),
    log:
        result('logs/deisotope.{sample}.jsonl'),
    params:
        **step('deisotope'),
    # A row is one spot, or else most of a plate.
    threads: 1 if len(SAMPLES) > 4 else 4
    shell:
        CALL + '-o {output:q} -- {input:q}'


rule calibrate:
    input:
        spots=SPOTS,
        calibrants=CALIBRANTS,
    output:
        lists=result('calibrated.tsv'),
        models=result('models.tsv'),
    log:
        result('logs/calibrate.jsonl'),
    params:
        **step('calibrate'),
        external=['--external', *CALIBRANTS] if CALIBRANTS else [],
    shell:
        CALL + '{params.external:q} --models {output.models:q} -o {output.lists:q} -- {input.spots:q}'


rule fingerprint:
    input:
        lists=rules.calibrate.output.lists,
        fasta=FASTA,
    output:
        proteins=result('proteins.tsv'),
        peptides=result('peptides.tsv'),
    log:
        result('logs/fingerprint.jsonl'),
    params:
        **step('fingerprint'),
    threads: 4
    shell:
        CALL + '{FASTA_FLAGS:q} --peptides {output.peptides:q} -o {output.proteins:q} -- {input.lists:q}'


rule summary:
    input:
        spots=SPOTS,
        models=rules.calibrate.output.models,
        fasta=FASTA,
    output:
        result('report.html'),
    log:
        result('logs/report.jsonl'),
    params:
        **step('report'),
        search=flags_of('fingerprint', SEARCH_SETTINGS),
    threads: 4
    shell:
        (CALL + '--kind plate {params.search:q} --models {input.models:q} {FASTA_FLAGS:q} '
         '-o {output:q} -- {input.spots:q}')
