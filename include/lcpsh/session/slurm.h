/* Shards as Slurm job arrays, through sbatch, squeue and scancel. docs/reference/cluster.md has the
 * rules. */
#ifndef LCPSH_SLURM_H
#define LCPSH_SLURM_H

#include "lcpsh/base/runtime.h"

typedef enum { RESULT_MISSING, RESULT_DAMAGED, RESULT_GOOD } ResultState;

typedef struct {
  const char *directory; /* absolute; it has the job for run_shard, and gets scripts and logs */
  const char *program;   /* that runs a Tcl script on the nodes */
  const char *const *options; /* the user's, for sbatch; ends with NULL */
  int retries;                /* for each shard */
  int count;
  ResultState (*check)(void *argument, int shard);
  void *argument;
} SlurmRun;

/* Returns, with the number of resubmissions, once each shard has a good result. However it fails,
 * it cancels its jobs first. */
int slurm_run(void *scratch, Runtime *runtime, const SlurmRun *run);

/* Fails if a variable stands for an option of sbatch that would break our watch over the jobs. */
void slurm_check_environment(void);

#endif
