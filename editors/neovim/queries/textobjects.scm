(protocol body: (_) @function.inner) @function.outer

[(choice) (if)] @conditional.outer
(choice (block) @conditional.inner)
(if (block) @conditional.inner)

[(rec) (foreach) (retry)] @loop.outer
(rec (block) @loop.inner)
(foreach (block) @loop.inner)
(retry (block) @loop.inner)

(block) @block.outer
(call) @call.outer
[(message) (arrow) (connection) (call) (continue) (rule)] @statement.outer
[(role_declaration) (role_argument) (parameter) (payload)] @parameter.inner @parameter.outer
(comment) @comment.outer
