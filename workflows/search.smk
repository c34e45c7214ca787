"""The search of each run's tandem spectra."""


rule search:
    input:
        run=raw_file,
        fasta=FASTA,
    output:
        matches=result('matches/{sample}.mzid'),
        proteins=result('proteins/{sample}.tsv'),
    log:
        result('logs/search.{sample}.jsonl'),
    params:
        **step('search'),
    threads: 4
    resources:
        mem_mb=6000,  # the default of --memory, and the spectra
    shell:
        CALL + '{FASTA_FLAGS:q} --protein-table {output.proteins:q} -o {output.matches:q} -- {input.run:q}'
