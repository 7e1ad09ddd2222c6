//! A node that does nothing, for which the simulator routes.

use super::context::{Context, Interface};
use super::engine::Engine;
use super::{Datagram, Role, View};
use crate::types::Time;
use crate::types::settings::Settings;
use crate::wire;

pub(super) struct Silent;

impl Engine for Silent {
    fn configure(&mut self, _cx: &mut Context, _settings: &Settings) {}

    fn start(&mut self, _cx: &mut Context) {}

    fn stop(&mut self, _cx: &mut Context) {}

    fn interface_down(&mut self, _cx: &mut Context, _slot: u8) {}

    fn receive(&mut self, _: &mut Context, _: Interface, _: &Datagram) -> Result<(), wire::Error> {
        Ok(())
    }

    fn timeout(&mut self, _cx: &mut Context) {}

    fn deadline(&self) -> Time {
        Time::MAX
    }

    fn role(&self) -> Role {
        Role::Undecided
    }

    fn view(&mut self, _cx: &Context, _view: &mut View) {}
}
