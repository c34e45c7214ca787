"""Small files in the words of other programs and older versions, which our own writers never use."""
from support import spectra
from support.spectra import term

MASCOT = '''<?xml version="1.0"?><mascot_search_results>
<header><SEARCH>MIS</SEARCH><MascotVer>2.8</MascotVer><DB>Small</DB><FILENAME>run.mgf</FILENAME></header>
<fixed_mods><modification><name>Carbamidomethyl (C)</name><delta>57.0215</delta></modification></fixed_mods>
<variable_mods><modification><name>Oxidation (M)</name><delta>15.9949</delta></modification>
<modification><name>Acetyl (N-term)</name><delta>42.0106</delta></modification></variable_mods>
<search_parameters><CLE>Trypsin</CLE><PFA>1</PFA><TOL>10</TOL><TOLU>ppm</TOLU><ITOL>20</ITOL><ITOLU>mmu</ITOLU>
</search_parameters><hits><hit><protein accession="P1"><prot_desc>first</prot_desc><prot_score>88</prot_score>
<prot_expect>1e-6</prot_expect><prot_thresh>50</prot_thresh><peptide query="1" rank="1">
<pep_exp_mz>700</pep_exp_mz><pep_exp_z>2+</pep_exp_z><pep_score>70</pep_score><pep_ident>30</pep_ident>
<pep_expect>1e-5</pep_expect><pep_start>4</pep_start><pep_res_before>R</pep_res_before><pep_seq>AMDCK</pep_seq>
<pep_res_after>G</pep_res_after><pep_var_mod>Oxidation (M)</pep_var_mod>
<pep_var_mod_pos>2.01000.0</pep_var_mod_pos></peptide></protein></hit></hits>
<unassigned><u_peptide query="2"><pep_exp_mz>400</pep_exp_mz><pep_exp_z>3-</pep_exp_z><pep_score>9</pep_score>
<pep_seq>GGSK</pep_seq><pep_scan_title>second</pep_scan_title></u_peptide></unassigned>
<queries><query number="1"><StringTitle>first</StringTitle><RTINSECONDS>61.5</RTINSECONDS>
<q_peptide query="1" rank="2"><pep_exp_mz>700</pep_exp_mz><pep_exp_z>2</pep_exp_z><pep_score>12</pep_score>
<pep_seq>LLDEK</pep_seq></q_peptide></query><query number="2"><RTINSECONDS>90</RTINSECONDS></query></queries>
</mascot_search_results>'''

XTANDEM = '''<?xml version="1.0"?><bioml>
<group id="1" mh="900.4" z="2" rt="PT27.5S" type="model"><protein label="P1 fir...">
<note label="description">P1 first:reversed</note><peptide>
<domain start="4" expect="1e-3" hyperscore="30" pre="GGAR" post="LLEK" seq="AMDCK">
<aa type="M" at="5" modified="15.995"/></domain></peptide></protein>
<group><note label="Description">index=3</note></group></group>
<group type="parameters"><note label="process, version">2017.2</note></group></bioml>'''

MZIDENTML_1_0 = f'''<?xml version="1.0"?><mzIdentML version="1.0.0">
<AnalysisSoftware id="s" version="2"><SoftwareName>{term(1001207, name='Mascot')}</SoftwareName>
</AnalysisSoftware>
<DBSequence id="1" accession="P1">{term(1001088, 'first')}</DBSequence>
<Peptide id="1"><peptideSequence>AMDCK</peptideSequence>
<SubstitutionModification location="3" originalResidue="D" replacementResidue="E"/>
<Modification location="2" monoisotopicMassDelta="15.9949"><cvParam accession="UNIMOD:35" name="Oxidation"/>
</Modification></Peptide>
<SearchModification fixedMod="false"><ModParam massDelta="-17.0265" residues="Q">
<cvParam accession="UNIMOD:28" name="Gln->pyro-Glu"/></ModParam>
<SpecificityRules>{term(1001189)}</SpecificityRules></SearchModification>
<SearchModification fixedMod="false"><ModParam massDelta="-0.984" residues=".">
<cvParam accession="UNIMOD:2" name="Amidated"/></ModParam>
<SpecificityRules>{term(1002058)}</SpecificityRules></SearchModification>
<SpectrumIdentificationResult spectrumID="index=3" SpectraData_ref="d">
<SpectrumIdentificationItem Peptide_ref="1" chargeState="2" experimentalMassToCharge="700" rank="1">
<PeptideEvidence DBSequence_Ref="1" start="4" pre="R" post="G" isDecoy="false"/>{term(1001171, 70)}
</SpectrumIdentificationItem>{term(1001114, 1.5, unit='UO:0000031')}</SpectrumIdentificationResult>
<ProteinAmbiguityGroup><ProteinDetectionHypothesis DBSequence_ref="1">{term(1001171, 88)}
</ProteinDetectionHypothesis></ProteinAmbiguityGroup></mzIdentML>'''

PEPXML = '''<?xml version="1.0"?><msms_pipeline_analysis><msms_run_summary base_name="run" raw_data=".mzML">
<search_summary search_engine="Comet"><terminal_modification terminus="n" massdiff="42.0106" variable="Y"
 protein_terminus="Y"/><aminoacid_modification aminoacid="Q" massdiff="-17.0265" variable="Y"
 peptide_terminus="n"/><aminoacid_modification aminoacid="K" massdiff="-0.984" variable="Y"
 protein_terminus="c"/></search_summary>
<spectrum_query spectrum="run.4.4.2" assumed_charge="2" precursor_neutral_mass="1000"><search_result>
<search_hit hit_rank="1" peptide="QMDEK" protein="P1"><alternative_protein protein="P2"/>
<modification_info><mod_aminoacid_mass position="1" mass="111.0320"/></modification_info></search_hit>
<search_hit hit_rank="2" peptide="AGDEK" protein="P3"><modification_info mod_nterm_mass="43.0184"/>
<parameter name="polarity" value="negative"/></search_hit>
</search_result></spectrum_query></msms_run_summary></msms_pipeline_analysis>'''

FEATUREXML = '''<?xml version="1.0"?><featureMap><UnassignedPeptideIdentification RT="10" MZ="300"/>
<featureList><feature id="f_7"><position dim="0">60</position><position dim="1">500</position>
<intensity>1000</intensity><overallquality>0.5</overallquality><charge>2</charge>
<convexhull><pt x="55" y="500"/></convexhull>
<convexhull><hullpoint><hposition dim="0">70</hposition><hposition dim="1">501</hposition></hullpoint>
</convexhull><subordinate><feature id="f_8"><position dim="0">1</position></feature></subordinate>
<PeptideIdentification RT="61" MZ="500"/><userParam name="original_RT" value="58"/>
<UserParam name="original_MZ" value="499.9"/><UserParam name="FWHM" value="6"/>
<UserParam name="FAIMS_CV" value="-45"/></feature></featureList></featureMap>'''

TRAFOXML = '''<?xml version="1.0"?><TrafoXML><Transformation name="interpolated">
<Param name="interpolation_type" value="linear"/><Param name="extrapolation_type" value="two-point-linear"/>
<Param name="x_weight" value=""/><Param name="peakline_mz_knots_1" value="100:101 900:901"/>
<Pairs><Pair from="0" to="0"/><Pair from="10" to="15"/><Pair from="20" to="40"/></Pairs>
</Transformation></TrafoXML>'''

MZXML = f'''<?xml version="1.0"?><msRun scanCount="2"><instrument model="LCQ"/>
<dataProcessing centroided="1"><software name="maker" version="1" type="conversion"/></dataProcessing>
<scan num="1" msLevel="1" peaksCount="2" retentionTime="PT1M30,5S" polarity="-" compensationVoltage="-45"
 filterLine="ITMS"><maldi spotID="A1"/><peaks precision="32" pairOrder="m/z-int"
>{spectra.encode(spectra.pack([200, 1, 300, 2], 'f', '>'))}</peaks>
<scan num="2" msLevel="2" peaksCount="1" retentionTime="95" collisionEnergy="35">
<precursorMz precursorIntensity="9" possibleCharges="2,3" activationMethod="ETD" windowWideness="2"
>300</precursorMz><nameValue name="title" value="second"/>''' + ''.join(
    f'<peaks precision="64" byteOrder="little" contentType="{content}">'
    f'{spectra.encode(spectra.pack([value]))}</peaks>'
    for content, value in [('m/z', 150), ('intensity', 7), ('S/N', 3)]) + '</scan></scan></msRun>'

MZDATA = f'''<?xml version="1.0"?><mzData><instrumentName>LCQ</instrumentName><spectrumList count="1">
<spectrum id="4"><acqSpecification spectrumType="discrete"/><acqInstrument msLevel="2">
{term(1000037, 'negative')}{term(1000038, 1.5)}<userParam name="Filter" value="ITMS"/>
<userParam name="title" value="first"/></acqInstrument><precursor>
<ionSelection>{term(1000040, 300)}{term(1000041, 2)}{term(1000042, 9)}</ionSelection>
<activation>{term(1000044, 'CID')}{term(1000045, 35)}</activation></precursor>''' + ''.join(
    f'<{element}>{name}<data precision="32" endian="big" length="2">'
    f'{spectra.encode(spectra.pack(values, "f", ">"))}</data></{element}>'
    for element, name, values in [('mzArrayBinary', '', [200, 300]), ('intenArrayBinary', '', [1, 2]),
                                  ('supDataArrayBinary', '<arrayName>noise</arrayName>', [3, 4])]
) + '</spectrum></spectrumList></mzData>'

MZML_1_0 = f'''<?xml version="1.0"?><mzML version="1.0"><fileDescription><sourceFileList>
<sourceFile id="1 raw" name="run.raw" location="file://C:/data [1]/100%"/></sourceFileList></fileDescription>
<referenceableParamGroupList><referenceableParamGroup id="g">{term(spectra.CENTROID)}<userParam name="note"/>
</referenceableParamGroup></referenceableParamGroupList><sampleList><sample id="1"/></sampleList>
<run id="r" sampleRef="1" defaultSourceFileRef="1 raw"><spectrumList count="1">
<spectrum index="0" id="S 4" spotID="A1" sourceFileRef="none" defaultArrayLength="2">{term(1000511, 2)}
<referenceableParamGroupRef ref="g"/>{term(1000285, 3)}{term(1000504, 300)}
<spectrumDescription><precursorList><precursor>
<isolationWindow>{term(1000827, 300)}{term(1000828, 1)}{term(1000829, 1)}</isolationWindow>
<ionSelection>{term(1000040, 300.5)}{term(1000633, 2)}{term(1000633, 3)}{term(1000042, 9)}</ionSelection>
<activation>{term(1000133)}{term(1000045, 35)}</activation></precursor></precursorList>
<scan>{term(1000129)}{term(1000512, 'ITMS')}{term(1001581, -45)}
<cvParam accession="MS:1000016" value="1.5" unitName="minute"/></scan></spectrumDescription>
<binaryDataArrayList>{spectra.array(spectra.MZ, [200, 300])}{spectra.array(spectra.INTENSITY, [1, 2])}
</binaryDataArrayList></spectrum></spectrumList></run></mzML>'''
