"""Small files of identifications, as other programs write them."""


def term(accession, value='', name=''):
    return f'<cvParam accession="{accession}" name="{name}" value="{value}"/>'


def item(peptide=1, inside='', rank=1, passes='true', evidence=None):
    return (f'<SpectrumIdentificationItem rank="{rank}" chargeState="2" experimentalMassToCharge="500" '
            f'passThreshold="{passes}" peptide_ref="p{peptide}">'
            f'<PeptideEvidenceRef peptideEvidence_ref="e{evidence or peptide}"/>{inside}'
            '</SpectrumIdentificationItem>')


def result(*items, scan=7, run=1):
    return (f'<SpectrumIdentificationResult spectrumID="scan={scan}" spectraData_ref="s{run}">'
            f'{"".join(items)}</SpectrumIdentificationResult>')


def mzidentml(*results, modification='', groups='', runs=('a.mzML',)):
    """LVNEK and AEFVK are targets in P1, and ENVLK is a decoy that was made from P1."""
    return ('<MzIdentML version="1.1.0"><SequenceCollection><DBSequence id="d" accession="P1"/>'
            + ''.join(f'<Peptide id="p{n}"><PeptideSequence>{text}</PeptideSequence>'
                      f'{modification if n == 1 else ""}</Peptide>'
                      for n, text in enumerate(('LVNEK', 'AEFVK', 'ENVLK'), 1))
            + ''.join(f'<PeptideEvidence id="e{n}" peptide_ref="p{n}" dBSequence_ref="d" '
                      f'isDecoy="{str(n == 3).lower()}"/>' for n in (1, 2, 3))
            + '</SequenceCollection><Inputs>'
            + ''.join(f'<SpectraData id="s{n}" location="{path}"/>' for n, path in enumerate(runs, 1))
            + f'</Inputs>{"".join(results)}{groups}</MzIdentML>')


def pepxml(inside, peptide='LCMK', declared='', masses='monoisotopic', attributes=''):
    return ('<msms_pipeline_analysis><msms_run_summary base_name="a" raw_data=".mzML"><search_summary '
            f'search_engine="Crux" precursor_mass_type="{masses}" fragment_mass_type="{masses}">{declared}'
            '</search_summary><spectrum_query spectrum="x" start_scan="955" assumed_charge="2" '
            f'precursor_neutral_mass="900"><search_result><search_hit hit_rank="1" peptide="{peptide}" '
            f'protein="P1" {attributes}>{inside}</search_hit></search_result></spectrum_query>'
            '</msms_run_summary></msms_pipeline_analysis>')


def mztab(*rows, score='[MS, MS:1001171, Mascot:score, ]'):
    """A row is an id, a sequence, a protein, a score, modifications and a reference to a spectrum."""
    lines = [['MTD', 'mzTab-version', '1.0.0'], ['MTD', 'psm_search_engine_score[1]', score],
             ['MTD', 'ms_run[1]-location', 'file://C:/my%20runs/a.mzML'],
             ['MTD', 'ms_run[2]-location', 'file:///data/b.mzML'], [],
             ['PSH', 'PSM_ID', 'sequence', 'accession', 'search_engine_score[1]', 'modifications',
              'spectra_ref', 'retention_time', 'charge', 'exp_mass_to_charge', 'opt_global_note']]
    lines += [['PSM', *row, '61.5|62', 2, 500.25, 'x'] for row in rows]
    return ''.join('\t'.join(map(str, line)) + '\n' for line in lines)
