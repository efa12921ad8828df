//! Protocols that both the command line and the editor are asked to fix.

/// If `C` crashes, `A` cannot know whether `S` is waiting for it. It has no safe fix.
pub(crate) const LOGIN: &str = "\
global protocol Login(reliable role S, role C, reliable role A) {
  choice at S {
    login() from S to C;
    choice at C {
      password() from C to A;
      verdict() from A to S;
    } or {
      crash from C to A;
      failure() from A to S;
    }
  } or {
    cancel() from S to C;
    quit() from C to A;
  }
}
";

/// A crash of `Shipping` should lead to the refund, as `failed` does.
pub(crate) const SHIPPING: &str = "\
global protocol Order(reliable role Shop, role Shipping, reliable role Bank) {
  choice at Shipping {
    shipped() from Shipping to Shop;
    settle() from Shop to Bank;
  } or {
    failed() from Shipping to Shop;
    refund() from Shop to Bank;
  }
}
";

/// `Pay.scr`. Its missing crash branch shows only at the call in [`CALLER`].
pub(crate) const CHARGE: &str = "\
module Pay;

aux global protocol Charge(role Shop, reliable role Bank) {
  charge(Amount) from Shop to Bank;
  paid() from Bank to Shop;
}
";

pub(crate) const CALLER: &str = "\
import Pay;

global protocol Main(role Shop, reliable role Bank) {
  do Pay.Charge(Shop, Bank);
}
";

/// `Lib.scr`. The plain fix for it breaks [`FEED_USER`], which passes.
pub(crate) const FEED: &str = "\
module Lib;
global protocol Feed(reliable role Src, role Relay, reliable role Sink) {
  rec L {
    choice at Src {
      more() from Src to Relay;
      more() from Relay to Sink;
      continue L;
    } or {
      done() from Src to Relay;
      done() from Relay to Sink;
    }
  }
}
";

pub(crate) const FEED_USER: &str = "\
import Lib;
global protocol Use(reliable role A, reliable role B, reliable role C) {
  do Lib.Feed(A, B, C);
  bye() from C to B;
}
";
