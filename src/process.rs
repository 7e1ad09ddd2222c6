//! Processes that cannot outlive the one that starts them. For the Python package alone, and outside the
//! compatibility promise.
//!
//! Each gets a process group of its own, which also holds whatever it starts in turn. A shell in that
//! group waits on a pipe from this process, and kills the group when the pipe closes. That happens however
//! this process ends, even by SIGKILL.

use std::cell::RefCell;
use std::io;
use std::ops::{Deref, DerefMut};
use std::process::{self, Command};
use std::sync::{Arc, Mutex, PoisonError, Weak};

/// The shell that leads a group, until the group has been ended.
struct Group(Mutex<Option<process::Child>>);

impl Group {
    /// Makes `command` start in a new group.
    #[cfg(unix)]
    fn of(command: &mut Command) -> io::Result<Group> {
        use std::os::unix::process::CommandExt;
        use std::process::Stdio;

        let leader = Command::new("/bin/sh")
            .args(["-c", "trap '' HUP INT TERM; read -r nothing; kill -s KILL 0"])
            .env_clear()
            .stdin(Stdio::piped())
            .stdout(Stdio::null())
            .stderr(Stdio::null())
            .process_group(0)
            .spawn()?;
        command.process_group(leader.id().cast_signed());
        Ok(Group(Mutex::new(Some(leader))))
    }

    #[cfg(not(unix))]
    fn of(_command: &mut Command) -> io::Result<Group> {
        Ok(Group(Mutex::default()))
    }

    #[allow(unsafe_code)]
    fn end(&self) {
        if let Some(mut leader) = self.0.lock().unwrap_or_else(PoisonError::into_inner).take() {
            // Closing the pipe would not be enough while a forked process holds it open too.
            // SAFETY: it takes no pointer, and the number is the group's until its leader is waited for.
            #[cfg(unix)]
            unsafe {
                libc::killpg(leader.id().cast_signed(), libc::SIGKILL)
            };
            let _ = leader.wait();
        }
    }
}

impl Drop for Group {
    fn drop(&mut self) {
        self.end();
    }
}

/// A process that is killed, with all that it has started, when this is dropped.
pub(crate) struct Child {
    process: process::Child,
    group: Arc<Group>,
}

impl Child {
    pub fn spawn(command: &mut Command) -> io::Result<Child> {
        let group = Arc::new(Group::of(command)?);
        let child = Child { process: command.spawn()?, group };
        Family::current().map_or(Ok(()), |family| family.adopt(&child.group)).map(|()| child)
    }
}

impl Deref for Child {
    type Target = process::Child;

    fn deref(&self) -> &process::Child {
        &self.process
    }
}

impl DerefMut for Child {
    fn deref_mut(&mut self) -> &mut process::Child {
        &mut self.process
    }
}

impl Drop for Child {
    fn drop(&mut self) {
        self.group.end();
        let _ = (self.process.kill(), self.process.wait());
    }
}

/// The processes that one piece of work has started, so that they can be ended while this process goes on.
#[derive(Clone, Default)]
pub struct Family(Arc<Mutex<Members>>);

#[derive(Default)]
struct Members {
    groups: Vec<Weak<Group>>,
    has_ended: bool,
}

thread_local! {
    static CURRENT: RefCell<Option<Family>> = const { RefCell::new(None) };
}

impl Family {
    /// Makes what this thread starts from now on belong to `family`, and returns the one before.
    pub fn enter(family: Option<Family>) -> Option<Family> {
        CURRENT.replace(family)
    }

    pub(crate) fn current() -> Option<Family> {
        CURRENT.with_borrow(Clone::clone)
    }

    /// Kills its processes, and lets no more start.
    pub fn end(&self) {
        let mut members = self.0.lock().unwrap_or_else(PoisonError::into_inner);
        members.has_ended = true;
        members.groups.iter().filter_map(Weak::upgrade).for_each(|group| group.end());
    }

    fn adopt(&self, group: &Arc<Group>) -> io::Result<()> {
        let mut members = self.0.lock().unwrap_or_else(PoisonError::into_inner);
        members.groups.retain(|group| group.strong_count() > 0);
        members.groups.push(Arc::downgrade(group));
        if members.has_ended { Err(io::Error::other("the runs were stopped")) } else { Ok(()) }
    }
}
