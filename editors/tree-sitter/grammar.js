/* global alias, choice, field, grammar, optional, prec, repeat, repeat1, seq, token, module */

// This reads all that syntax/src/parser does, and a little more: errors are the server's job.

// No word is reserved. Tree-sitter takes a keyword for a name wherever only a name fits, so these
// are the ones that can stand where a name fits too.
const PREFIXES = `call throws catches send_call_request receive_call_request send_call_response
  receive_call_response`.split(/\s+/);
const WORDS = `allreduce and by calls choice connect connects continue count disconnect do dot else
  foreach from handle if initiates interruptible late nested never new not once or pair par parallel
  rec retry returning rule select to with within wrap`.split(/\s+/);

const joined = (joint, part) => seq(part, repeat(seq(joint, part)));
const list = (part) => joined(",", part);
const name = ($, kind) => alias($._name, kind);
const word = ($, kind) => alias($._word, kind);
const binary = (rank, operator, side) => prec.left(rank, seq(side, operator, side));

module.exports = grammar({
  name: "scribble",
  word: ($) => $._name,
  externals: ($) => [$.comment, $._braced, $._bracketed, $._recovering],
  extras: ($) => [/[\s\u00a0\u1680\u2000-\u200a\u202f\u205f\u3000\ufeff]/, $.comment],
  conflicts: ($) => [
    // After a block, `or` and its like may go on with the statement, or label the next one.
    ...[$.choice, $.if, $.parallel, $.retry, $._handlers].map((rule) => [rule]),
    // What follows a word shows whether it is a keyword or a name.
    ...[
      ...[$.allreduce, $.call, $.connection, $.continue, $.count, $.foreach, $.if, $.interruptible],
      ...[$.message, $.pattern, $.rec, $.retry, $.rule, $._test],
    ].map((rule) => [rule, $._word]),
    [$.if, $.guard, $._word],
  ],

  rules: {
    file: ($) =>
      repeat(choice($.module, $.import, $.declaration, $.constant_declaration, $.protocol)),

    module: ($) => seq(choice("module", "package"), $._module, ";"),
    import: ($) => seq("import", $._module, optional(seq("as", name($, $.module_name))), ";"),
    _module: ($) => joined(".", name($, $.module_name)),
    declaration: ($) => seq($._kind, optional($._foreign), name($, $.type_name), ";"),
    _kind: () => choice("type", "data", "sig"),
    _foreign: ($) =>
      seq("<", name($, $.module_name), ">", $.string, optional(seq("from", $.string)), "as"),
    constant_declaration: ($) => seq("const", name($, $.constant), "=", $.range, ";"),

    protocol: ($) =>
      seq(
        repeat(choice("aux", "explicit", "timed")),
        choice(seq(choice("global", "local", "nested"), optional("protocol")), "protocol"),
        $._header,
        field("body", $.block),
      ),
    _nested: ($) => seq("nested", "protocol", $._header, field("body", $.block)),
    _header: ($) =>
      seq(
        field("name", name($, $.protocol_name)),
        optional(seq("at", $._role)),
        optional($.parameters),
        $.roles,
        optional(choice($.note, seq("projects", $._protocol))),
      ),
    parameters: ($) => seq("<", optional(list($.parameter)), ">"),
    parameter: ($) => seq($._kind, name($, $.type_name)),
    roles: ($) => seq("(", joined(choice(",", ";"), choice($.role_declaration, $.group)), ")"),
    role_declaration: ($) =>
      seq(
        repeat(choice("new", "passive", "reliable", "safe")),
        choice("role", "self"),
        $._role,
        optional(seq("(", optional(list($._expression)), ")")),
        optional($._alias),
      ),
    group: ($) => seq("group", $._role, "=", alias($._braced, $.refinement)),
    _alias: ($) => seq("as", name($, $.role)),

    block: ($) => seq("{", repeat($._statement), "}"),
    _statement: ($) =>
      choice(
        $.message,
        $.arrow,
        $.connection,
        $.choice,
        $.rec,
        $.continue,
        $.call,
        $.parallel,
        $.foreach,
        $.retry,
        $.if,
        $.rule,
        $.note,
        $.interruptible,
        $.connects,
        $.allreduce,
        $.guard,
        alias($._nested, $.protocol),
      ),

    message: ($) =>
      choice(
        seq($._transfer, $._end),
        prec.dynamic(-1, seq(choice(...PREFIXES), $._transfer, choice($._end, $._handlers))),
      ),
    _transfer: ($) => seq(list($.signature), repeat1($._clause)),
    _clause: ($) =>
      choice(seq(choice("from", "to", "by", "dot", "pair"), $._roles), seq("returning", $._type)),
    arrow: ($) => seq($._leading_role, "->", $._roles, ":", $.signature, $._end),
    connection: ($) =>
      seq(
        choice(
          seq($.signature, "connect", optional(choice("from", "to"))),
          "connect",
          "disconnect",
          "wrap",
        ),
        $._leading_role,
        optional(seq(choice("to", "and"), $._role)),
        $._end,
      ),
    _end: ($) => seq(optional($.timing), ";"),
    timing: ($) =>
      seq(
        "within",
        $.interval,
        optional(seq("using", $._clock)),
        optional(
          seq(
            optional("and"),
            "resetting",
            choice($._clock, seq("(", optional(list($._clock)), ")")),
          ),
        ),
      ),
    _clock: ($) => name($, $.variable),

    signature: ($) => choice(seq($._label, optional($.payloads)), $.payloads),
    _label: ($) => seq(word($, $.label), repeat(seq(".", name($, $.label)))),
    payloads: ($) => seq("(", optional(list($.payload)), ")"),
    payload: ($) =>
      seq(
        optional(seq(word($, $.variable), ":")),
        word($, $.type_name),
        repeat(seq(".", name($, $.type_name))),
        optional(seq("@", name($, $.role))),
        optional(alias($._braced, $.refinement)),
      ),
    _type: ($) => joined(".", name($, $.type_name)),

    choice: ($) =>
      seq(
        choice("choice", "select"),
        "at",
        $._role,
        optional($.ranges),
        $.block,
        repeat(seq("or", optional(choice($.timeout, $.request)), $.block)),
      ),
    timeout: ($) => seq("timeout", optional(name($, $.duration))),
    request: ($) => seq("on", $.signature, choice("from", "to"), $._role),
    rec: ($) => seq("rec", $._loop, $.block),
    continue: ($) => seq("continue", optional($._loop), $._end),
    _loop: ($) => seq(word($, $.loop_name), optional(alias($._bracketed, $.refinement))),
    parallel: ($) => seq(choice("par", "parallel"), $.block, repeat(seq("and", $.block))),
    foreach: ($) => seq("foreach", choice($.ranges, list($._leading_role)), $.block),
    retry: ($) => seq("retry", $._expression, $.block, optional(seq("else", $.block))),

    call: ($) =>
      seq(
        choice("do", seq($._leading_role, choice("calls", "initiates"))),
        $._protocol,
        optional($.arguments),
        $.role_arguments,
        choice($._end, $._handlers),
      ),
    _protocol: ($) => seq(word($, $.protocol_name), repeat(seq(".", name($, $.protocol_name)))),
    arguments: ($) => seq("<", optional(list($.signature)), ">"),
    role_arguments: ($) => seq("(", list($.role_argument), ")"),
    role_argument: ($) => seq(optional("new"), $._leading_role, optional($._alias)),

    rule: ($) =>
      seq(
        "rule",
        choice(
          seq("never", $._patterns, choice("after", "with"), $._patterns),
          seq($._patterns, choice(seq("only", "after"), seq("leads", "to")), $._patterns),
          seq(
            $._patterns,
            "at",
            "most",
            choice("once", seq($._expression, choice("time", "times"))),
          ),
        ),
        ";",
      ),
    _patterns: ($) => joined("or", $.pattern),
    pattern: ($) =>
      seq(
        optional("late"),
        $._label,
        optional(seq("(", ")")),
        optional(seq("from", $._role)),
        optional(seq("to", $._role)),
      ),
    if: ($) => seq("if", $._test, $.block, optional(seq("else", choice($.if, $.block)))),
    _test: ($) =>
      choice(
        $.pattern,
        $.count,
        seq("(", $._test, ")"),
        seq("not", prec(3, $._test)),
        binary(2, "and", $._test),
        binary(1, "or", $._test),
      ),
    count: ($) =>
      seq("count", "(", $._patterns, ")", choice("==", "!=", "<", "<=", ">", ">="), $._expression),

    // The statements of dialects that the server reads, but does not check.
    interruptible: ($) =>
      seq("interruptible", optional(seq(word($, $.loop_name), optional(":"))), $._handlers),
    connects: ($) => seq($._leading_role, "connects", $.roles, choice(";", $._handlers)),
    _handlers: ($) =>
      seq(
        $.block,
        repeat(seq(choice("with", seq("handle", optional(seq("(", $._role, ")")))), $.block)),
      ),
    allreduce: ($) => seq("allreduce", $.signature, ";"),
    guard: ($) => seq("if", word($, $.role), $.index),

    _roles: ($) => list($._role),
    _role: ($) => seq(name($, $.role), repeat($.index)),
    _leading_role: ($) => seq(word($, $.role), repeat($.index)),
    index: ($) => seq("[", list($.range), "]"),
    ranges: ($) => seq("(", list($.range), ")"),
    range: ($) =>
      seq(
        optional(seq(choice(word($, $.constant), $.number), ":")),
        $._expression,
        optional(seq("..", $._expression)),
      ),
    _expression: ($) =>
      choice(
        $.number,
        word($, $.constant),
        seq("(", $._expression, ")"),
        prec(3, seq("-", $._expression)),
        binary(2, choice("*", "/", "%"), $._expression),
        binary(1, choice("+", "-"), $._expression),
      ),

    note: ($) => seq("@", alias(token(choice(/"[^"]*"/, /'[^']*'/, /<[^\r\n;{}@]*>/)), $.string)),
    string: () => /"[^"\r\n]*"/,
    // Either end may be open, as in `]0;1)`. `\x5b` is `[`, which Tree-sitter takes for a nested class.
    interval: () => /[\x5b\](][^\x5b\]()*]*[\x5b\])]/,
    number: () => /[0-9]+/,
    // src/scanner.c reads `(* … *)` and `(*) …`.
    comment: () => token(choice(/\/\/[^\r\n]*/, /\/\*[^*]*\*+([^/*][^*]*\*+)*\//)),

    // The alias keeps queries from colouring a name as a keyword.
    _word: ($) => choice($._name, ...[...PREFIXES, ...WORDS].map((text) => alias(text, "word"))),
    // Beyond ASCII, all but white space counts as a letter, since Unicode's own tables are large.
    _name: () => /[^\x20-&(-/:-@\x5b-\x5e`{-\xa0\p{Cc}\p{Zs}\ufeff]+/u,
  },
});
