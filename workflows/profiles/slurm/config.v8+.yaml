# Runs each step as a Slurm job, under Snakemake 8 and later, with snakemake-executor-plugin-cluster-generic.
# sbatch takes a partition and an account from SBATCH_PARTITION and SBATCH_ACCOUNT.
executor: cluster-generic
cluster-generic-submit-cmd: >-
  mkdir -p slurm-logs &&
  sbatch --parsable --job-name=peakline-{rule} --output=slurm-logs/{rule}-%j.out
  --cpus-per-task={threads} --mem={resources.mem_mb} --time={resources.runtime}
cluster-generic-status-cmd: job-status.sh
cluster-generic-cancel-cmd: scancel
default-resources: [mem_mb=4000, runtime=120]
jobs: 100
max-status-checks-per-second: 2
# A network file system may be slow to show what another node wrote.
latency-wait: 60
keep-going: true
rerun-incomplete: true
