//! `open`: serves the workbench on loopback, and keeps it in step with the files.

mod guard;
mod history;
mod inputs;
mod locks;
mod server;
mod station;
mod watch;

use std::net::{Ipv4Addr, TcpListener};
use std::sync::Arc;

use super::terminal::shown;
use super::{Ending, Exit, Failure, Session, args};
use guard::Guard;
use station::Station;

impl Session {
    pub(super) fn open(&mut self, args: &args::Open) -> Ending {
        if args.under.assume.rules.as_deref().is_some_and(|rules| ixlcheck::Rules::built_in(rules).is_none())
        {
            let why = "`--rules` takes no file here, since that would not be watched; name it under `assume` in the scheme";
            return Err(Failure::Other(why.into()));
        }
        let options = self.options(&args.under.assume, &args.under.limits)?;
        let cannot =
            |what: &str, error: &dyn std::fmt::Display| Failure::Other(format!("cannot {what}: {error}"));
        let port = args.port.unwrap_or(0);
        let listener = TcpListener::bind((Ipv4Addr::LOCALHOST, port))
            .map_err(|error| cannot(&format!("listen on port {port}"), &error))?;
        let port = listener.local_addr().map_err(|error| cannot("listen", &error))?.port();
        let guard = Guard::new(port).map_err(|error| cannot("make a token", &error))?;
        let station = Arc::new(Station::new(args.scheme.clone(), options));
        watch::start(Arc::clone(&station));
        self.terminal.print(format!("{}\n", guard.address()))?;
        self.terminal.tell(&format!(
            "The workbench for {} is at that address. Ctrl-C ends it.\n",
            shown(&args.scheme)
        ));
        if !args.no_browser && open::that_detached(guard.address()).is_err() {
            self.terminal.tell("note: no browser could be opened, so paste the address into one\n");
        }
        server::run(listener, guard, station).map_err(|error| cannot("serve the workbench", &error))?;
        Ok(Exit::Fine)
    }
}
