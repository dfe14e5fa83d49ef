//! The workbench through a real `sshd`, on loopback, with keys made for the occasion.

use std::fs::{self, File};
use std::net::{TcpListener, TcpStream};
use std::path::Path;
use std::process::{Child, Command};
use std::thread;
use std::time::Duration;

use crate::attachment::{assert_whole_history, await_progress};
use crate::desk::{Desk, ENDLESS, PMEDIAN};
use crate::pty::Pty;

const SSHD: &str = "/usr/sbin/sshd";

struct Server<'a> {
    desk: &'a Desk,
    process: Child,
    port: String,
}

impl<'a> Server<'a> {
    /// The error is why this machine cannot run one.
    fn start(desk: &'a Desk) -> Result<Self, String> {
        if !Path::new(SSHD).exists() {
            return Err(format!("there is no {SSHD}"));
        }
        for key in ["host_key", "user_key"] {
            let made =
                Command::new("ssh-keygen").args(["-q", "-t", "ed25519", "-N", "", "-f"]).arg(desk.path(key)).status();
            assert!(made.unwrap().success());
        }
        let address = TcpListener::bind("127.0.0.1:0").and_then(|free| free.local_addr()).unwrap();
        let settings = format!(
            "ListenAddress {address}\nHostKey {}\nAuthorizedKeysFile {}\nPidFile none\nStrictModes no\nUsePAM no\n\
             AuthenticationMethods publickey\nDisableForwarding yes\n",
            desk.path("host_key").display(),
            desk.path("user_key.pub").display(),
        );
        fs::write(desk.path("sshd_config"), settings).unwrap();
        fs::write(desk.path("known_hosts"), format!("[127.0.0.1]:{} {}", address.port(), desk.read("host_key.pub")))
            .unwrap();
        let sshd = |flag| {
            let mut command = Command::new(SSHD);
            command
                .args([flag, "-e", "-f"])
                .arg(desk.path("sshd_config"))
                .stderr(File::create(desk.path("sshd.log")).unwrap());
            command
        };
        if !sshd("-t").status().unwrap().success() {
            return Err(desk.read("sshd.log"));
        }
        let mut server = Self { desk, process: sshd("-D").spawn().unwrap(), port: address.port().to_string() };
        while TcpStream::connect(address).is_err() {
            assert!(server.process.try_wait().unwrap().is_none(), "{}", desk.read("sshd.log"));
            thread::sleep(Duration::from_millis(20));
        }
        Ok(server)
    }

    /// Runs `pmedian` at the far end, which leaves its process id in `viewer.pid`.
    fn connect(&self, arguments: &str) -> Pty {
        let folder = self.desk.path("");
        let remote = format!("cd '{}' && echo $$ > viewer.pid && exec '{PMEDIAN}' {arguments}", folder.display());
        let options = ["UserKnownHostsFile=known_hosts", "IdentitiesOnly=yes", "IdentityAgent=none", "BatchMode=yes"];
        let mut command = self.desk.command("ssh", &["-F", "none", "-t", "-i", "user_key", "-p", &self.port]);
        options.into_iter().for_each(|option| command.args(["-o", option]));
        command.args(["127.0.0.1", &remote]);
        Pty::start(command, 100, 30)
    }
}

impl Drop for Server<'_> {
    fn drop(&mut self) {
        let _ = self.process.kill();
        let _ = self.process.wait();
    }
}

fn is_alive(pid: &str) -> bool {
    fs::read_to_string(format!("/proc/{}/stat", pid.trim())).is_ok_and(|stat| !stat.contains(") Z "))
}

#[test]
fn a_solve_outlives_a_killed_ssh_client_and_a_new_connection_reattaches() {
    let desk = Desk::with(&[("long", ENDLESS)]);
    let server = match Server::start(&desk) {
        Ok(server) => server,
        Err(cause) => {
            assert!(std::env::var_os("PMEDIAN_REQUIRE_SSHD").is_none(), "{cause}");
            return eprintln!("skipped: {}; `make ci-workbench` sets it up", cause.trim());
        }
    };
    let mut client = server.connect("--launch experiments/long.toml");
    client.sees("p pause");
    let (run, viewer) = (desk.runs("long").remove(0), desk.read("viewer.pid"));
    await_progress(&mut client, &run);
    assert!(is_alive(&viewer));

    client.signal(libc::SIGKILL).until("the viewer to end", |_| !is_alive(&viewer));
    await_progress(&mut client, &run);

    let mut client = server.connect("watch");
    client.sees("p pause").press("p");
    assert_whole_history(&mut client, &run);
    assert_eq!(client.press("q").exit_code(), 0);
    assert!(client.is_restored());
}
