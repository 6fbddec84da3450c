#!/bin/sh
# A Slurm job array over samples: sbatch examples/slurm.sh SAMPLE...
# Submit it again after a time limit or a failure, and each task goes on where it was.
#SBATCH --array=1-8
#SBATCH --cpus-per-task=4
#SBATCH --time=04:00:00

# As in --array. Slurm's own count is that of the tasks submitted, which is less when only some are resubmitted.
shards=8

exec branchlearn batch "$@" --timeout 600 \
    --shard "$SLURM_ARRAY_TASK_ID/$shards" \
    --output "results-$SLURM_ARRAY_TASK_ID.jsonl"
