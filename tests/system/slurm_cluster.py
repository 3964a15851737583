"""A one-node Slurm of our own on 127.0.0.1, which shares nothing with an installed one."""
import os
import pwd
import shutil
import socket
import subprocess
import tempfile
from contextlib import ExitStack, contextmanager
from pathlib import Path

from product import wait_until

CONFIGURATION = """\
ClusterName=fabfault
SlurmctldHost=localhost(127.0.0.1)
SlurmctldPort={ports[0]}
SlurmdPort={ports[1]}
CommunicationParameters=NoInAddrAny,NoCtldInAddrAny
SlurmUser={user}
SlurmdUser={user}
AuthType=auth/munge
CredType=cred/munge
AuthInfo=socket={home}/munge.socket
StateSaveLocation={home}/state
SlurmdSpoolDir={home}/spool
SlurmctldPidFile={home}/slurmctld.pid
SlurmdPidFile={home}/slurmd.pid
ProctrackType=proctrack/linuxproc
TaskPlugin=task/none
MpiDefault=none
MailProg=/bin/true
SelectType=select/cons_tres
SelectTypeParameters=CR_CPU
SchedulerParameters=sched_interval=1,batch_sched_delay=0
SlurmdParameters=config_overrides
ReturnToService=2
MaxArraySize=11
NodeName=localhost NodeAddr=127.0.0.1 CPUs=2
PartitionName=main Nodes=localhost Default=YES State=UP
"""
OWN_VARIABLES = ("SLURM", "SBATCH", "SQUEUE", "SCANCEL", "SINFO")


def free_ports(count):
    with ExitStack() as stack:
        servers = [stack.enter_context(socket.create_server(("127.0.0.1", 0)))
                   for _ in range(count)]
        return [server.getsockname()[1] for server in servers]


def ask(*words):
    return subprocess.run(words, capture_output=True, text=True).stdout.strip()


@contextmanager
def daemon(home, name, *words):
    program = shutil.which(name, path=os.environ["PATH"] + ":/usr/sbin")
    with open(home / f"{name}.log", "w") as log:
        process = subprocess.Popen([program, *words], stdout=log, stderr=log, cwd=home)
    try:
        yield
    finally:
        process.terminate()
        try:
            process.wait(20)
        except subprocess.TimeoutExpired:
            process.kill()
            process.wait()


def end_jobs():
    ask("scancel", "--partition=main")
    wait_until(lambda: not ask("squeue", "--noheader"))


@contextmanager
def slurm_cluster():
    """Points Slurm's commands at the cluster while it lasts."""
    with ExitStack() as stack:
        home = Path(stack.enter_context(tempfile.TemporaryDirectory(prefix="slurm")))
        home.chmod(0o755)
        for name in ("state", "spool"):
            (home / name).mkdir()
        (home / "munge.key").touch(0o600)
        (home / "munge.key").write_bytes(os.urandom(128))
        (home / "slurm.conf").write_text(CONFIGURATION.format(
            home=home, ports=free_ports(2), user=pwd.getpwuid(os.getuid()).pw_name))
        for name in [name for name in os.environ if name.startswith(OWN_VARIABLES)]:
            del os.environ[name]
        os.environ["SLURM_CONF"] = str(home / "slurm.conf")
        files = {"socket": "socket", "key-file": "key", "pid-file": "pid", "seed-file": "seed"}
        stack.enter_context(daemon(home, "munged", "--foreground", *(
            f"--{option}={home}/munge.{suffix}" for option, suffix in files.items())))
        try:
            wait_until((home / "munge.socket").exists)
            stack.enter_context(daemon(home, "slurmctld", "-D"))
            stack.enter_context(daemon(home, "slurmd", "-D", "-N", "localhost"))
            wait_until(lambda: ask("sinfo", "--noheader", "--format=%T") == "idle")
        except TimeoutError as error:
            logs = "".join(log.read_text() for log in home.glob("*.log"))
            raise RuntimeError("Slurm did not start:\n" + logs) from error
        stack.callback(end_jobs)
        yield
