#!/usr/bin/env bash
# with-slurm.sh COMMAND...: runs COMMAND with a one-node Slurm cluster of its own on loopback.
# Needs Debian's slurmctld, slurmd, slurm-client and munge. Arrays hold 4 tasks, so that small
# experiments meet the limit.
set -euo pipefail
PATH=$PATH:/usr/sbin

home=$(mktemp -d)
chmod 755 "$home"
export SLURM_CONF=$home/slurm.conf
daemons=()

stop() {
    if ((${#daemons[@]} > 1)); then
        timeout 10 scancel --me || true
        for _ in $(seq 50); do
            [[ -n $(timeout 2 squeue --noheader) ]] || break
            sleep 0.2
        done
    fi
    ((${#daemons[@]} == 0)) || kill "${daemons[@]}" 2>/dev/null || true
    wait
    rm -rf "$home"
}
trap stop EXIT

read -r controller_port node_port < <(python3 -c '
import socket
sockets = [socket.create_server(("127.0.0.1", 0)) for _ in range(2)]
print(*(each.getsockname()[1] for each in sockets))')

mkdir "$home/state" "$home/spool"
cat >"$SLURM_CONF" <<CONF
ClusterName=loopback
SlurmctldHost=$(hostname -s)(127.0.0.1)
SlurmctldPort=$controller_port
SlurmdPort=$node_port
CommunicationParameters=NoCtldInAddrAny,NoInAddrAny
SlurmUser=$(id -un)
SlurmdUser=$(id -un)
AuthInfo=socket=$home/munge.socket,cred_expire=5
ProctrackType=proctrack/linuxproc
TaskPlugin=task/none
JobAcctGatherType=jobacct_gather/none
MpiDefault=none
SelectType=select/cons_tres
SelectTypeParameters=CR_CPU
SchedulerParameters=batch_sched_delay=0,sched_interval=1,sched_min_interval=0
SlurmdParameters=config_overrides
MaxArraySize=4
StateSaveLocation=$home/state
SlurmdSpoolDir=$home/spool
SlurmctldPidFile=$home/slurmctld.pid
SlurmdPidFile=$home/slurmd.pid
NodeName=n1 NodeAddr=127.0.0.1 CPUs=2 RealMemory=2000
PartitionName=main Nodes=n1 Default=YES State=UP
PartitionName=brief Nodes=n1 MaxTime=2 State=UP
EnforcePartLimits=ALL
CONF

# until_true WHAT COMMAND...: waits up to half a minute for COMMAND to succeed.
until_true() {
    local deadline=$((SECONDS + 30))
    until "${@:2}"; do
        if ((SECONDS > deadline)); then
            echo "with-slurm.sh: $1 did not start" >&2
            tail -n 20 "$home"/*.log >&2
            exit 1
        fi
        sleep 0.2
    done
}
node_is_idle() { [[ $(sinfo --noheader --format=%t 2>/dev/null) == idle ]]; }

(umask 077 && head -c 128 /dev/urandom >"$home/munge.key")
munged --foreground --force --key-file="$home/munge.key" --socket="$home/munge.socket" \
    --pid-file="$home/munged.pid" --seed-file="$home/munged.seed" >"$home/munged.log" 2>&1 &
daemons+=($!)
until_true munge test -S "$home/munge.socket"
slurmctld -D >"$home/slurmctld.log" 2>&1 &
daemons+=($!)
slurmd -D -N n1 >"$home/slurmd.log" 2>&1 &
daemons+=($!)
until_true Slurm node_is_idle

PMEDIAN_TEST_SLURM=1 "$@"
