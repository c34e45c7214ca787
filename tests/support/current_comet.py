"""Takes and refuses parameters as Comet 2026 does, and leaves the search itself to the installed Comet.

It refuses two more things, which that release passes over: an unknown name, and a peptide above 50 residues.
"""
import os
import re
import subprocess
import sys
from pathlib import Path

VERSION = '# comet_version 2026.02 rev. 2 (0123abc)'
KNOWN = '''
    database_name decoy_search num_threads peptide_mass_tolerance peptide_mass_tolerance_upper
    peptide_mass_tolerance_lower peptide_mass_units precursor_tolerance_type isotope_error mass_type_parent
    mass_type_fragment search_enzyme_number search_enzyme2_number sample_enzyme_number num_enzyme_termini
    allowed_missed_cleavage max_variable_mods_in_peptide fragment_bin_tol fragment_bin_offset
    theoretical_fragment_ions use_B_ions use_C_ions use_Y_ions use_Z_ions use_NL_ions output_pepxmlfile
    output_percolatorfile num_output_lines digest_mass_range peptide_length_range max_duplicate_proteins
    max_precursor_charge clip_nterm_methionine spectrum_batch_size equal_I_and_L minimum_peaks
    add_Nterm_peptide add_Cterm_peptide add_Nterm_protein add_Cterm_protein add_A_alanine add_C_cysteine
    add_D_aspartic_acid add_E_glutamic_acid add_F_phenylalanine add_G_glycine add_H_histidine
    add_I_isoleucine add_K_lysine add_L_leucine add_M_methionine add_N_asparagine add_O_pyrrolysine
    add_P_proline add_Q_glutamine add_R_arginine add_S_serine add_T_threonine add_U_selenocysteine
    add_V_valine add_W_tryptophan add_Y_tyrosine
'''.split()
# Meant for the older releases that would look for updates.
IGNORED = ['skip_updatecheck']


def require(condition, complaint):
    if not condition:
        sys.exit(f' Error - {complaint}')


def check(text):
    require(text.startswith(VERSION[:23]), 'the comet.params file is from another version')
    head, _, enzymes = text.partition('[COMET_ENZYME_INFO]\n')
    values = {name: value.split() for name, value in re.findall(r'^(\w+) =(.*)', head, re.M)}
    for name, words in values.items():
        if re.fullmatch(r'variable_mod(0[1-9]|1[0-5])', name):
            require(len(words) == 8 and int(words[4]) >= -2 and 0 <= int(words[5]) <= 3, f'invalid {name}')
        else:
            require(name in KNOWN + IGNORED, f'invalid parameter {name}')
    require('output_percolatorfile' in values, 'outdated params file')
    require(int(values['peptide_length_range'][1]) <= 50, 'too long a peptide')
    for name in 'search_enzyme_number', 'search_enzyme2_number', 'sample_enzyme_number':
        require(re.search(rf'^{values[name][0]}\. \S+ [01] \S+ \S+\n', enzymes, re.M), f'{name} is undefined')


if sys.argv[1] == '-p':
    Path('comet.params.new').write_text(f'{VERSION}\npeptide_length_range = 5 50    # allowed max 51\n')
    sys.exit()
parameters = Path(sys.argv[1].removeprefix('-P'))
check(parameters.read_text())
subprocess.run(['comet-ms', '-p'], check=True)
installed = Path('comet.params.new').read_text().partition('\n')[0]
parameters.write_text(installed + '\n' + parameters.read_text().partition('\n')[2])
os.execvp('comet-ms', ['comet-ms', *sys.argv[1:]])
