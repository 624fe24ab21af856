#!/bin/sh
# Submits the shards of a sweep, and a merge that follows however they end. Run it again to finish what is missing.
# Its exit status is 0 if all is queued, 1 if a part is, and 2 if nothing is.
# SETTINGS

# Runs sbatch, and sets `id` to that of the job, or to ? if it is not told. A site may print its own lines around it.
submit() {
    said=$(sbatch --parsable "$@") || { [ -z "$said" ] || printf '%s\n' "$said" >&2; return 1; }
    id=$(printf '%s\n' "$said" | sed -n -e 's/^Submitted batch job \([0-9]*\).*/\1/' -e 's/^\([0-9][0-9]*\)\(;.*\)\{0,1\}$/\1/p' | tail -n 1)
    id=${id:-?}
}

# What makes a job wait for the jobs $1. If an id is unknown, it waits for all earlier jobs that have its name.
after() {
    case $1 in *\?*) echo singleton ;; *) echo "afterany:$1" ;; esac
}

mkdir -p "$logs" || exit 2
unset SBATCH_ARRAY_INX
# The most tasks that this cluster allows in one array: more shards than that take several.
most=$(scontrol show config 2>/dev/null | sed -n -e 's/^MaxArraySize *= *\([1-9][0-9]*\).*/\1/p' \
    -e 's/.*max_array_tasks=\([1-9][0-9]*\).*/\1/p' | sort -n | head -n 1)
most=${most:-1001}

first=0 arrays='' wait='' status=0
while [ "$first" -lt "$tasks" ]; do
    size=$((tasks - first < most ? tasks - first : most))
    submit --job-name=amoebot --output="$log_pattern/shard-%A-%a.log" ${cpus:+"--cpus-per-task=$cpus"} "$@" \
        ${wait:+"--dependency=$wait"} --array="0-$((size - 1))${throttle:+%$throttle}" \
        --wrap="shard=\$((SLURM_ARRAY_TASK_ID + $first)); $task" || break
    first=$((first + size)) arrays=${arrays:+$arrays:}$id
    # A throttle holds for one array, so they take turns.
    wait=${throttle:+$(after "$id")}
done
if [ "$first" = 0 ]; then
    echo "error: sbatch did not take the jobs, and nothing is queued; its reason is above" >&2
    exit 2
fi

queued="job array $arrays ($first task$([ "$first" = 1 ] || echo s))"
wait=$(after "$arrays")
if ! submit --job-name="amoebot$([ "$wait" = singleton ] || echo -merge)" --output="$log_pattern/merge-%j.log" "$@" \
    --dependency="$wait" --wrap="exec $merge"; then
    echo "submitted $queued, but no merge job"
    printf '%s\n  %s\n' "error: sbatch did not take the merge; its reason is above. When the tasks have ended, run" "$merge" >&2
    status=1
else
    echo "submitted $queued and merge job $id"
fi
if [ "$first" != "$tasks" ]; then
    echo "error: sbatch did not take the shards from $first on; its reason is above. Give the same command again later." >&2
    status=1
fi
exit "$status"
