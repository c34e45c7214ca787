# Cuts a range out of a run and deisotopes it: cwltool ions.cwl --run run.mzML --mz 500:900
# An installation has the tools in ../cwl; `peakline describe --as cwl --out-dir ../cwl` writes them.
cwlVersion: v1.2
class: Workflow

inputs:
  run: File
  mz: string?

outputs:
  ions: {type: File?, outputSource: deisotope/output_file}

steps:
  filter:
    run: ../cwl/filter.cwl
    in:
      input: run
      mz: mz
      output: {default: part.mzML}
    out: [output_file]
  deisotope:
    run: ../cwl/deisotope.cwl
    in:
      input: filter/output_file
      method: {default: lad}
      snr: {default: 5}
      output: {default: ions.tsv}
    out: [output_file]
