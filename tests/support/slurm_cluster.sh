#!/usr/bin/env bash
# Runs a command beside a real two-node SLURM. The daemons live in network, mount and process
# namespaces of their own, so nothing listens outside and all of it ends with the command.
set -euo pipefail

if [ -z "${TEST_CLUSTER:-}" ]; then
  for program in slurmctld slurmd munged sbatch ip unshare; do
    command -v "$program" >/dev/null ||
      { echo "$program is missing. Install slurmctld, slurmd, slurm-client, munge and iproute2." >&2; exit 1; }
  done
  [ "$(id -u)" = 0 ] || { echo "The test cluster needs root, for its namespaces." >&2; exit 1; }
  TEST_CLUSTER=$(mktemp -d)
  trap 'rm -rf "$TEST_CLUSTER"' EXIT
  export TEST_CLUSTER
  unshare --net --mount --pid --fork --kill-child --mount-proc "$0" "$@"
  exit
fi

home=$TEST_CLUSTER
host=$(hostname -s)
chmod 755 "$home"
mkdir "$home/etc" "$home/state" "$home/node1" "$home/node2"
ip link set lo up
ip addr add 127.0.0.2/8 dev lo # without a second address SLURM resolves none

export TEST_CLUSTER_JOBS=$home/jobs.txt
touch "$TEST_CLUSTER_JOBS"
mount --bind "$home/etc" /etc/slurm # the executor clears SLURM_CONF
cat >/etc/slurm/slurm.conf <<CONF
ClusterName=test
SlurmctldHost=$host(127.0.0.1)
CommunicationParameters=NoInAddrAny,NoCtldInAddrAny
SlurmUser=root
AuthInfo=socket=$home/munge.socket
StateSaveLocation=$home/state
SlurmctldPidFile=$home/slurmctld.pid
SlurmdSpoolDir=$home/%n
SlurmdPidFile=$home/%n.pid
ProctrackType=proctrack/linuxproc
TaskPlugin=task/none
MpiDefault=none
MailProg=/bin/true
SelectType=select/cons_tres
SelectTypeParameters=CR_Core_Memory
SchedulerParameters=batch_sched_delay=0
SlurmdParameters=config_overrides
ReturnToService=2
JobCompType=jobcomp/filetxt
JobCompLoc=$TEST_CLUSTER_JOBS
JobAcctGatherType=jobacct_gather/linux
JobAcctGatherFrequency=task=1
JobAcctGatherParams=OverMemoryKill
NodeName=node1 NodeHostname=$host NodeAddr=127.0.0.1 Port=16001 CPUs=1 RealMemory=4000
NodeName=node2 NodeHostname=$host NodeAddr=127.0.0.1 Port=16002 CPUs=1 RealMemory=4000
PartitionName=main Nodes=ALL Default=YES State=UP
CONF

(umask 077 && head -c 128 /dev/urandom >"$home/munge.key")
munged --force --key-file="$home/munge.key" --socket="$home/munge.socket" \
  --pid-file="$home/munge.pid" --log-file="$home/munge.log" --seed-file="$home/munge.seed"
slurmctld -D >"$home/slurmctld.log" 2>&1 &
for node in node1 node2; do
  slurmd -D -N "$node" >"$home/$node.log" 2>&1 &
done

for _ in $(seq 60); do
  if [ "$(sinfo --noheader --states=idle --format=%D 2>/dev/null)" = 2 ]; then
    "$@"
    exit
  fi
  sleep 1
done
tail "$home"/*.log >&2
echo "The test cluster did not start." >&2
exit 1
