/** `Shop` may crash, and `Bank` has no branch for that. */
export const unsafe = `global protocol Pay(role Shop, reliable role Bank) {
  charge(Amount) from Shop to Bank;
  paid(Receipt) from Bank to Shop;
}
`;

export const safe = `global protocol Ping(reliable role Monitor, role Server) {
  ping() from Monitor to Server;
  choice at Server {
    pong() from Server to Monitor;
  } or {
    crash from Server to Monitor;
  }
}
`;

/** Written for a Scribble without crashes. */
export const classic = `global protocol Greet(role A, role B) {
  hello() from A to B;
}
`;
