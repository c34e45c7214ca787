"""Tandem identification: from runs to the peptides that can be trusted. See docs/tutorial-identify.md."""


include: 'common.smk'


require_fasta()


rule all:
    input:
        for_each('peptides/{sample}.tsv'),
        result('report.html'),


include: 'search.smk'


rule idfilter:
    input:
        rules.search.output.matches,
    output:
        result('peptides/{sample}.tsv'),
    log:
        result('logs/idfilter.{sample}.jsonl'),
    params:
        **step('idfilter'),
    shell:
        CALL + '-o {output:q} -- {input:q}'


rule summary:
    input:
        peptides=for_each('peptides/{sample}.tsv'),
        fasta=FASTA,
    output:
        result('report.html'),
    log:
        result('logs/report.jsonl'),
    params:
        **step('report'),
    shell:
        # idfilter has had the last word on the q-value.
        CALL + '--q-value 1 {FASTA_FLAGS:q} -o {output:q} -- {input.peptides:q}'
