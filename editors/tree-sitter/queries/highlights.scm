; These are names that both Helix and Neovim know, or shorten to one that they know.

(comment) @comment
[(string) (refinement)] @string
[(number) (duration) (interval)] @constant.numeric
(constant) @constant
(role) @variable.parameter
(variable) @variable
(type_name) @type
(module_name) @namespace @module
(protocol_name) @constructor
(loop_name) @label
(label) @function

((label) @keyword.control.exception
  (#eq? @keyword.control.exception "crash"))

["module" "package" "import"] @keyword.control.import
["choice" "select" "or" "if" "else" "timeout" "on"] @keyword.control.conditional
["rec" "continue" "foreach" "retry"] @keyword.control.repeat

[
  "aux" "explicit" "timed" "global" "local" "nested" "new" "passive" "reliable" "safe"
] @keyword.storage.modifier

[
  "protocol" "role" "self" "group" "type" "data" "sig" "const" "as" "at" "projects"
  "from" "to" "do" "par" "parallel" "and" "connect" "disconnect"
  "rule" "never" "only" "after" "with" "leads" "most" "once" "time" "times" "late" "not" "count"
  "within" "using" "resetting"
  "allreduce" "by" "call" "calls" "catches" "connects" "dot" "handle" "initiates" "interruptible"
  "pair" "returning" "throws" "wrap"
  "send_call_request" "receive_call_request" "send_call_response" "receive_call_response"
] @keyword

["->" "=" ".." "+" "-" "*" "/" "%" "==" "!=" "<=" ">=" "@"] @operator
["(" ")" "[" "]" "{" "}" "<" ">"] @punctuation.bracket
["," ";" ":" "."] @punctuation.delimiter
(count ["<" ">"] @operator)
