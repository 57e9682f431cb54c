#!/usr/bin/env bash
#SBATCH --job-name=monofsi
#SBATCH --ntasks=32
#SBATCH --time=04:00:00
#SBATCH --signal=USR1@600
#SBATCH --requeue
#SBATCH --open-mode=append
#
# Runs a case in time across as many jobs as it needs:
#   sbatch resume.slurm CASE.prm OUTPUT_DIRECTORY
#
# Ten minutes before the time limit Slurm signals the ranks. They write a
# checkpoint and exit with status 0, and the job puts itself back in the queue.
# A failure ends the chain, and so does a job that leaves no new checkpoint.
set -euo pipefail

# The first line of a checkpoint holds a checksum of its time and contents.
checkpoint() { head -n 1 "$1/checkpoint.bin" 2>/dev/null || true; }

before=$(checkpoint "$2")
srun "${MONOFSI:-monofsi}" "$1" --output "$2" --resume
grep -q '"status": "stopped"' "$2/summary.json" || exit 0

if [ "$(checkpoint "$2")" = "$before" ]; then
  echo "The run was stopped before it had a new checkpoint, so another job" \
    "would get no further. Ask for more time or more ranks." >&2
  exit 1
fi
scontrol requeue "$SLURM_JOB_ID"
