//! Connections that the receivers' kernels make alike.

use rxgen_dsp::FrameBuffer;
use rxgen_hdl::prelude::ast::{VerilogLink, VerilogLinkDetails};
use rxgen_hdl::prelude::logic::LogicJoin;

use crate::ports::{Monitor, ReceiverPorts};

impl LogicJoin for ReceiverPorts {}
impl LogicJoin for Monitor {}

/// Assigns each field of `to` from the same field of `from`.
fn links(from: &str, to: &str, fields: &[&str]) -> Vec<VerilogLink> {
    let link = |field: &&str| {
        let [my_name, owner_name, other_name] = [field, from, to].map(str::to_owned);
        VerilogLink::Forward(VerilogLinkDetails { my_name, owner_name, other_name })
    };
    fields.iter().map(link).collect()
}

/// `Outlet::join(&mut self.buffer, &mut self.ports)` puts a frame buffer behind `m_axis`.
pub struct Outlet;

impl Outlet {
    #[inline]
    pub fn join(buffer: &mut FrameBuffer, ports: &mut ReceiverPorts) {
        buffer.tready.next = ports.m_axis_tready.val();
        ports.m_axis_tdata.next = buffer.tdata.val();
        ports.m_axis_tvalid.next = buffer.tvalid.val();
        ports.m_axis_tlast.next = buffer.tlast.val();
        ports.m_axis_tuser.next = buffer.tuser.val();
    }

    /// What `#[hdl_gen]` calls in place of `join`.
    pub fn join_hdl(_: &str, buffer: &str, _ports: &str) -> Vec<VerilogLink> {
        let mut all = links("m_axis", buffer, &["tready"]);
        all.extend(links(buffer, "m_axis", &["tdata", "tvalid", "tlast", "tuser"]));
        all
    }
}

impl Monitor {
    /// Passes on all but `valid`, which a gated child holds high while it waits.
    #[inline]
    pub fn join(from: &mut Self, to: &mut Self) {
        to.point.next = from.point.val();
        to.phase.next = from.phase.val();
        to.cfo.next = from.cfo.val();
        to.timing.next = from.timing.val();
        to.locked.next = from.locked.val();
    }

    pub fn join_hdl(_: &str, from: &str, to: &str) -> Vec<VerilogLink> {
        links(from, to, &["point", "phase", "cfo", "timing", "locked"])
    }
}
