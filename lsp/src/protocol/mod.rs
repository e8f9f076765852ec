//! The Language Server Protocol 3.17, over any [`Service`](crate::service::Service).
//!
//! One thread reads messages into the `inbox`, and raises a flag if they make the work in hand useless. The `session`
//! takes them in order, and sends diagnostics whenever no edit is waiting.

mod buffers;
mod client;
mod convert;
mod custom;
mod framing;
mod inbox;
mod positions;
mod requests;
mod session;
mod uri;

pub use custom::Request;
pub(crate) use custom::{Additions, Handler};
pub(crate) use session::serve;
