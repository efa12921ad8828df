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

/** The worker that is not picked hears nothing, which only a passive role may. */
export const balancer = `global protocol Dispatch(reliable role Balancer,
    role W1, role W2) {
  choice at Balancer {
    job() from Balancer to W1;
  } or {
    job() from Balancer to W2;
  }
}
`;

/** If `C` crashes, `A` cannot know whether `S` still waits for it. */
export const unmendable = `global protocol Login(reliable role S, role C, reliable role A) {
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
`;

export const greeting = `aux global protocol Greet(reliable role A, reliable role B) {
  hello() from A to B;
}
`;

/** Calls the protocol of `greeting` in this module. */
export const importer = (module: string): string => `import ${module};

global protocol Main(reliable role A, reliable role B) {
  do ${module}.Greet(A, B);
}
`;

export const family = `const N = 2..4;

global protocol Pool(reliable role Boss, role W[1..N]) {
  job() from Boss to W[1..N];
  foreach (i:3..N) {
    choice at W[i] {
      late() from W[i] to Boss;
    } or {
      crash from W[i] to Boss;
    }
  }
}
`;
