#!/usr/bin/env bash
# Started by scripts/test-slurm, as root in a new network namespace.
set -euo pipefail
root=$1
export PATH=$PATH:/usr/sbin HDRGRADE=$root/build/bin/hdrgrade
[[ $(ip -o link | grep -c 'state UP') == 0 ]] || { echo "this needs a network namespace of its own" >&2 && exit 1; }
ip link set lo up
# Slurm's resolver refuses 127.0.0.1 unless there is another address.
ip address add 127.0.0.2/8 dev lo

cluster=$(mktemp -d)
daemons=()
stop() {
  local status=$?
  ((status == 0)) || tail -n 20 "$cluster"/*.log >&2
  timeout 10 scancel --me 2>/dev/null || true
  kill "${daemons[@]}" 2>/dev/null || true
  wait
  rm -rf "$cluster"
}
trap stop EXIT
chmod 755 "$cluster"
mkdir "$cluster"/{state,n1,n2,job}

export SLURM_CONF=$cluster/slurm.conf
cat >"$SLURM_CONF" <<END
ClusterName=test
SlurmctldHost=localhost(127.0.0.1)
SlurmUser=root
AuthInfo=socket=$cluster/munge.socket
StateSaveLocation=$cluster/state
SlurmctldPidFile=$cluster/slurmctld.pid
SlurmdSpoolDir=$cluster/%n
SlurmdPidFile=$cluster/%n.pid
ProctrackType=proctrack/linuxproc
TaskPlugin=task/none
MpiDefault=none
MaxArraySize=20
MailProg=/bin/true
ReturnToService=2
SlurmdParameters=config_overrides
SelectType=select/cons_tres
SelectTypeParameters=CR_CPU
SchedulerParameters=batch_sched_delay=0,sched_interval=1,sched_min_interval=0
NodeName=n1 NodeHostname=localhost NodeAddr=127.0.0.1 Port=17001 CPUs=2
NodeName=n2 NodeHostname=localhost NodeAddr=127.0.0.1 Port=17002 CPUs=2
PartitionName=render Nodes=n1,n2 Default=YES State=UP
END

start() {
  "${@:2}" >"$cluster/$1.log" 2>&1 &
  daemons+=($!)
}
await() {
  for _ in {1..300}; do
    "$@" && return
    sleep 0.2
  done
  echo "gave up waiting for: $*" >&2
  return 1
}
both_idle() { [[ $(sinfo --noheader --states=idle --format=%D 2>/dev/null) == 2 ]]; }

(umask 077 && head -c 128 /dev/urandom >"$cluster/munge.key")
start munged munged --foreground --force --key-file="$cluster/munge.key" --socket="$cluster/munge.socket" \
  --pid-file="$cluster/munged.pid" --seed-file="$cluster/munge.seed"
await test -S "$cluster/munge.socket"
start slurmctld slurmctld -D
start n1 slurmd -D -N n1
start n2 slurmd -D -N n2
await both_idle

# expect STATUS DESCRIPTION COMMAND...
expect() {
  local status=0
  "${@:3}" >"$cluster/command.log" 2>&1 || status=$?
  [[ $status == "$1" ]] || { echo "FAILED: $2 (exit $status, expected $1)" >&2 && exit 1; }
  echo "ok: $2"
}

cd "$cluster/job"
# shellcheck disable=SC2016 # The name must stay text.
shot='it'\''s a "shot" $(touch ran) `touch ran`'
cp -r "$root/testdata/tunnel" "$shot"
job=("$shot/tunnel.####.exr" -p unreal -s "description=$shot")
submit=(timeout 300 "$root/scripts/hdrgrade-slurm" --shards 4 --wait --work-dir work --sbatch --partition=render "${job[@]}" -v)
"$HDRGRADE" "${job[@]}" -o local/

expect 2 "a bad preset is refused before anything is submitted" "${submit[@]}" -s blom=1 -o out/
expect 0 "the cluster grades the tunnel" "${submit[@]}" -o "$shot out/"
expect 0 "its bytes are a local run's" diff -r local "$shot out"
expect 0 "each frame was metered once" test "$(cat work/meter-*.log | grep -c 'metered:')" = 24
expect 1 "and none again while grading" grep -q 'decode and meter' work/grade-{1,2,3,4}.log
expect 0 "both nodes worked" test "$(squeue --noheader --states=all --format=%N | sort -u | wc -l)" = 2

also=(--also small/ -e 1 --resize 50% --format jpg)
expect 2 "a movie is refused, since it cannot be split" "${submit[@]}" -o out/ --also out.mp4
expect 0 "a second output keeps its own flags" "${submit[@]}" -o first/ "${also[@]}"
"$HDRGRADE" "${job[@]}" "${also[@]:2}" -o local-small/
expect 0 "so the first is as before" diff -r local first
expect 0 "and the second is a local run's" diff -r local-small small

truncate --size=5000 "$shot/tunnel.1024.exr"
expect 3 "a bad frame fails the submission" "${submit[@]}" -o resumed/
expect 0 "the other frames are written" test "$(find resumed -name '*.png' | wc -l)" = 23
cp "$root/testdata/tunnel/tunnel.1024.exr" "$shot"
touch --date=2001-01-01 resumed/*
expect 0 "a second submission finishes the job" "${submit[@]}" -o resumed/
expect 0 "with a local run's bytes" diff -r local resumed
expect 0 "and writes only what was left" test "$(find resumed -name '*.png' -mtime -1)" = resumed/tunnel.1024.png
expect 1 "a failed check is exit 1, with no metering job" "${submit[@]}" -s exposure.mode=manual -e 9 --max-clipped 1 -o bright/

mkdir -p show/{a,b}
for folder in a b; do cp "$root"/testdata/tunnel/tunnel.100?.exr "show/$folder"; done
echo '{"extends": "review", "exposure.smooth_seconds": 0.025}' >show/look.json
echo '{"exposure.adaptation": "lock"}' >show/b/look.json
show=(-r show --look-file look.json)
update=(timeout 300 "$root/scripts/hdrgrade-slurm" --shards 4 --wait --work-dir update "${show[@]}" -v --update -o graded/)
is_fresh() { rm -rf fresh && "$HDRGRADE" "${show[@]}" -o fresh/ && diff -r --exclude=.hdrgrade fresh graded; }
expect 0 "the cluster updates a show" "${update[@]}"
expect 0 "with a fresh run's bytes" is_fresh
expect 1 "and meters no frame while grading" grep -q 'decode and meter' update/grade-{1,2,3,4}.log
cp "$root/testdata/tunnel/tunnel.1024.exr" show/a/tunnel.1005.exr
rm graded/b/tunnel.1009.png
touch before
expect 0 "a frame changes and an output goes" "${update[@]}"
expect 0 "and the bytes are a fresh run's again" is_fresh
expect 0 "only the frame, its neighbours and that output were written" \
  test "$(find graded -name '*.png' -newer before | sort | xargs)" = "$(echo graded/a/tunnel.100{3..7}.png graded/b/tunnel.1009.png)"
expect 0 "a local run then has nothing to do" \
  test "$("$HDRGRADE" "${show[@]}" --update -o graded/ --dry-run | grep -c 'up to date')" = 18

# Wrappers that log their arguments. With $OTHER_CLUSTER they act as if the jobs ran there, which for real needs slurmdbd.
mkdir "$cluster/bin"
cat >"$cluster/bin/sbatch" <<'END'
#!/usr/bin/env bash
tool=${0##*/} passed=()
echo "$tool $*" >>"$CALLS"
for word in "$@"; do [[ $word == --clusters=* ]] || passed+=("$word"); done
if [[ -n ${OTHER_CLUSTER:-} && $tool == squeue ]]; then
  [[ $* == *--clusters=far* ]] || { echo "Invalid job id specified" >&2 && exit 1; }
  echo "CLUSTER: far"
fi
result=$(PATH=${PATH#*:} "$tool" "${passed[@]}") || exit
[[ $tool != sbatch ]] || result+=${OTHER_CLUSTER:+;far}
echo "$result"
END
chmod +x "$cluster/bin/sbatch"
for tool in squeue scontrol; do ln -s sbatch "$cluster/bin/$tool"; done
export CALLS=$cluster/calls.log
logged() { : >"$CALLS" && PATH=$cluster/bin:$PATH "$@"; }
# called COUNT PATTERN
called() { [[ $(grep -c -- "$2" "$CALLS") == "$1" ]]; }
queue_is_empty() { [[ -z $(squeue --noheader) ]]; }
render() { sbatch --parsable --output=/dev/null --wrap "sleep 2; $1"; }
chained=(timeout 300 "$root/scripts/hdrgrade-slurm" --shards 2 --wait --work-dir chain "rendered/tunnel.####.exr" -p unreal)

expect 3 "no frames and nothing to wait for is an error" "${chained[@]}" -o chained/
job_id=$(render "cp -r '$root/testdata/tunnel' rendered")
expect 0 "a grade is chained behind a render that has made no frame yet" \
  logged "${chained[@]}" --sbatch "--dependency=afterok:$job_id" --sbatch --array=1-2%1 -qv --fsync -o chained/
expect 0 "and gives a local run's bytes" diff -r local chained
expect 0 "both arrays keep the dependency and the throttle" called 2 "sbatch.*=afterok:$job_id.* --parsable --array=1-2%1$"
expect 0 "the grade waits for the metering too" called 1 "=afterok:$job_id,afterany:"

job_id=$(render "exit 1")
expect 3 "a failed render fails the grade" "${chained[@]}" --sbatch -d --sbatch "afterok:$job_id" -o failed/
job_id=$(render "exit 1")
expect 3 "with alternatives too" "${chained[@]}" --sbatch "--depend=afterok:$job_id?afterok:$job_id" -o failed/
job_id=$(render "exit 1")
expect 3 "and with no metering" "${chained[@]}" -s exposure.mode=manual --sbatch "-dafterok:$job_id" -o failed/
expect 1 "none of them graded a frame" test -e failed
expect 0 "or left a job behind" await queue_is_empty
job_id=$(render true)
expect 3 "a render that succeeds without frames fails the grade" \
  "${chained[@]}" "absent.####.exr" --sbatch "--dependency=afterok:$job_id?afternotok:$job_id" -o partial/
expect 0 "while the frames that there are get graded" diff -r local partial

aces=("$root/scripts/hdrgrade-slurm" --shards 1 --wait --work-dir aces "rendered/tunnel.####.exr" --frames 1001 -t ocio)
mkdir elsewhere
expect 0 "the tasks get \$OCIO though nothing is exported, and squeue's variables hide no job" \
  env OCIO="$root/testdata/cases/aces.ocio" SBATCH_EXPORT=NONE SQUEUE_STATES=CD SQUEUE_PARTITION=none HDRGRADE=hdrgrade \
  PATH="$root/build/bin:$PATH" timeout 300 "${aces[@]}" --sbatch "--chdir=$PWD/elsewhere" -o aces.png
expect 0 "logs are in the work folder wherever the job starts" test -s aces/grade-1.log -a -s aces.png

OTHER_CLUSTER=1 expect 0 "a job on another cluster is waited for there" logged "${chained[@]}" --sbatch --clusters=near,far -o far/
expect 0 "to its end" diff -r local far
expect 0 "and the grade goes where the metering went" called 1 "sbatch.*--clusters=far --parsable"
expect 2 "too many shards are refused" "${chained[@]}" --shards 20 -o many/
cp "$cluster/command.log" refusal
expect 0 "with the limit" grep -q "MaxArraySize of 20" refusal
expect 1 "no name was run as a command" test -e ran
echo "slurm: all passed"
