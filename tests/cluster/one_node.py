"""Runs a command beside a real one-node Slurm: `python tests/cluster/one_node.py sinfo`.

Needs root, and on Debian `apt-get install slurmctld slurmd slurm-client munge iproute2`. Slurm gets network,
mount and process namespaces of its own. So it can reach nothing but its own loopback, the machine's Slurm
settings are neither read nor changed, and the kernel ends every daemon and job when this script ends, however it ends.
"""

import os
import shutil
import socket
import subprocess
import sys
import tempfile
import time
from pathlib import Path

CORES = 4
_PROGRAMS = ("slurmctld", "slurmd", "sbatch", "munged", "mungekey", "ip", "unshare", "setpriv")
_INSIDE = "--inside"
_ISOLATED = ["setpriv", "--pdeathsig=KILL", "unshare", "--net", "--uts", "--pid", "--mount-proc", "--kill-child"]


def beside_slurm(command, **options):
    """As `subprocess.run`."""
    if os.geteuid() or not all(map(shutil.which, _PROGRAMS)):
        sys.exit(__doc__)
    # Slurm's own variables could point its commands at a real cluster.
    env = {name: value for name, value in os.environ.items() if not name.startswith(("SLURM_", "SBATCH_"))}
    with tempfile.TemporaryDirectory(prefix="slurm") as folder:
        inside = [sys.executable, Path(__file__).resolve(), _INSIDE, folder, *command]
        return subprocess.run([*_ISOLATED, *inside], env=env, **options)


def _start(folder):
    assert os.getpid() == 1, "not in a namespace of its own"
    socket.sethostname("localhost")
    folder.chmod(0o755)
    settings = Path(__file__).with_name("slurm.conf").read_text()
    (folder / "slurm.conf").write_text(settings.format(folder=folder, cores=CORES))
    for command in (
        ["ip", "link", "set", "lo", "up"],
        # With 127.0.0.1 alone, the resolver takes the machine to have no IPv4.
        ["ip", "address", "add", "127.0.0.2/8", "dev", "lo"],
        # The executor keeps SLURM_CONF from its inner srun, so the settings must be in their usual place.
        ["mount", "--bind", folder, "/etc/slurm"],
        ["mungekey", "--create", f"--keyfile={folder}/munge.key"],
        ["munged", f"--socket={folder}/munge.socket"]
        + [f"--{kind}-file={folder}/munge.{kind}" for kind in ("key", "log", "pid", "seed")],
    ):
        subprocess.run(command, check=True)

    log = folder / "daemons.log"
    with log.open("w") as file:
        for daemon in ("slurmctld", "slurmd"):
            subprocess.Popen([daemon, "-D"], stdout=file, stderr=file)
    deadline = time.monotonic() + 60
    while subprocess.run(["sinfo", "--noheader", "--format=%T"], capture_output=True).stdout.strip() != b"idle":
        if time.monotonic() > deadline:
            sys.exit(f"Slurm did not start:\n{log.read_text()}")
        time.sleep(0.5)


def _run(command):
    """The first process of a namespace inherits every orphan, and must reap them."""
    child = subprocess.Popen(command)
    while (ended := os.wait())[0] != child.pid:
        pass
    return os.waitstatus_to_exitcode(ended[1])


if __name__ == "__main__":
    if sys.argv[1:2] == [_INSIDE]:
        _start(Path(sys.argv[2]))
        sys.exit(_run(sys.argv[3:]))
    sys.exit(beside_slurm(sys.argv[1:]).returncode if sys.argv[1:] else __doc__)
